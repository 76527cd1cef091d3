"""The batch runner: configs become rows, rows become saved runs, and runs become reports."""
