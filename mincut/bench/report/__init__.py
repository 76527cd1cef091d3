"""Tables, pictures and comparisons made from finished runs. Nothing here changes a result."""
