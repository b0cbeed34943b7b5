"""Bytes to table: a source becomes a grid of cells, and the grid a table with a header."""
