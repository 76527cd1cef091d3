"""Lower bounds: one file a method, and the table of methods in `methods`."""
