"""The pages, by the name of their script and URL. Those names are a public interface."""

PAGES = {
    "analyse": "Analyse",
    "predict": "Predict",
    "explore": "Explore",
    "ageing_map": "Ageing map",
    "simulate": "Simulate",
    "guide": "Guide",
}
WITH_DATA = ("Analyse", "Predict")
"""The titles of the pages that show the controls for data."""
