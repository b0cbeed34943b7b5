"""Meaning to data: the values of columns whose roles are known, checked row by row."""
