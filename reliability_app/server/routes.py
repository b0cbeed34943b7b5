"""The pages, by the name of their script and URL. Those names are a public interface."""

PAGES = {
    "analyse": "Analyse",
    "predict": "Predict",
    "data": "Data",
    "explore": "Explore",
    "ageing_map": "Ageing map",
    "simulate": "Simulate",
    "guide": "Guide",
}
WITH_DATA = ("analyse", "predict", "data")
"""The pages that show the controls for data."""
