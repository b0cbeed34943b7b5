"""Figures read back from the words of a report."""

import html
import re


def text_of(path):
    markup = re.sub(r"(?s)<(script|style)\b.*?</\1>", " ", path.read_text(encoding="utf-8"))
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", markup)).split())


def numbers(text, phrase):
    """Where the phrase first occurs, the numbers that stand in place of each #."""
    pattern = r"(\d[\d,]*(?:\.\d+)?)".join(map(re.escape, phrase.split("#")))
    match = re.search(pattern, text)
    assert match, f"The report does not say {phrase!r}."
    return [float(number.replace(",", "")) for number in match.groups()]


def forecast_in(text):
    (expected,), (low, high) = numbers(text, "Expect # failures"), numbers(text, "likely # to #")
    (spares,) = numbers(text, "Spares to stock # enough 95% of the time")
    (beyond,) = numbers(text, "Extrapolated #% of those failures")
    return {
        "expected": expected,
        "low": low,
        "high": high,
        "spares": spares,
        "share_extrapolated": beyond / 100,
    }
