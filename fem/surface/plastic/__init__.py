"""Cells and beams that yield: their path and their limit."""
