"""Speed and quality beside other solvers. Run with `python -m benchmarks [NAME...]`."""
