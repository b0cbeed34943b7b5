"""Plotly figures, built by pure functions."""
