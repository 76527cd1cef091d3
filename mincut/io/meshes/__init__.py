"""Meshes: their file formats, their graphs, and writing a partition onto them."""
