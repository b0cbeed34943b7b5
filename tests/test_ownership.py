"""An underscore means "private to this class or module", in all of the source."""

import ast

import pytest

from tests.live import ROOT

SOURCE = [
    path
    for folder in ("reliability_core", "reliability_app", "pages", "benchmarks", "scripts")
    for path in (ROOT / folder).rglob("*.py")
]
PUBLIC = ("os._exit",)
"""Documented, in spite of the underscore."""


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def trespasses(source):
    """Private names that a module imports, or uses on another object without defining them."""
    nodes = list(ast.walk(ast.parse(source)))
    defined, used, imported = set(), [], []
    for node in nodes:
        if isinstance(node, ast.ClassDef):
            defined |= {getattr(item, "name", "") for item in node.body}
            defined |= {item.target.id for item in node.body if isinstance(item, ast.AnnAssign)}
        elif isinstance(node, ast.ImportFrom):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.Attribute) and ast.unparse(node) not in PUBLIC:
            if ast.unparse(node.value) not in ("self", "cls", "super()"):
                used.append(node.attr)
            elif isinstance(node.ctx, ast.Store):
                defined.add(node.attr)
    return [name for name in imported + [n for n in used if n not in defined] if is_private(name)]


def test_no_module_uses_what_is_private_to_another():
    found = {path: trespasses(path.read_text(encoding="utf-8")) for path in SOURCE}
    assert len(found) > 50
    # Streamlit offers no public way to expire a session.
    assert {path.name for path, names in found.items() if names} == {"privacy.py"}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("analysis._settings.level", ["_settings"]),
        ("from fit import _search", ["_search"]),
        ("self.model._law", ["_law"]),
        ("class A:\n _x: int\ndef x_of(a): return a._x", []),
    ],
)
def test_the_rule_sees_a_trespass(source, expected):
    assert trespasses(source) == expected
