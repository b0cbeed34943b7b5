"""Fits, intervals, goodness of fit and model-free estimates."""
