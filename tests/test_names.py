"""A name has one meaning in all of the source."""

import ast
from collections import defaultdict

from tests.live import ROOT

SOURCE = [
    path
    for folder in ("reliability_core", "reliability_app", "pages")
    for path in (ROOT / folder).rglob("*.py")
]
ONE_SUBJECT = {
    "ageing_map": "a page, and its chart",
    "analysis": "the public Analysis, and the view of it",
    "answers": "predictions, from lives and from totals",
    "effects": "the choice of effects, their section and their charts",
    "explore": "a page, its view and its charts",
    "findings": "conclusions, from lives and from totals",
    "guide": "a page, and its view",
    "histories": "the analysis of repair histories, and their charts",
    "plant": "several kinds of part, their rendering and their view",
    "predictions": "the public Predictions, and the view of them",
    "priors": "the posterior beside the data alone, and its tables",
    "questions": "what is asked about the future, and the form for it",
    "simulate": "a page, and its view",
    "totals": "totals of failures and demands, their presenter and their charts",
}
"""Modules that share a name, because they are the same subject in different layers."""


def repeated(pairs):
    places = defaultdict(list)
    for name, path in pairs:
        places[name].append(path)
    return {name for name, paths in places.items() if len(paths) > 1}


def test_modules_share_a_name_only_for_one_subject():
    assert repeated((path.stem, path) for path in SOURCE) == {"__init__", *ONE_SUBJECT}


def test_no_two_shared_classes_have_one_name():
    classes = [
        (node.name, path)
        for path in SOURCE
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    ]
    assert len(classes) > 100
    assert repeated(classes) == set()
