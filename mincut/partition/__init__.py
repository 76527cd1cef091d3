"""Partitions: LP rounding, starting points and refinement."""
