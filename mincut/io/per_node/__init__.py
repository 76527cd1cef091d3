"""Files and Python objects that give each node a value: its part, or its weight."""
