"""Every public name says what it takes and gives, and has an example that runs as printed."""

import dataclasses
import doctest
import functools
import inspect
import re

import pytest

import reliability_app as app
import reliability_core as rc
from reliability_core.ageing.guards import LateRise
from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis.model_selection import Recommendation
from reliability_core.data.record import Source
from reliability_core.decisions.demonstration import DemonstrationTest
from reliability_core.decisions.forecast import Forecast
from reliability_core.decisions.replacement import Replacement
from reliability_core.inference.goodness import Goodness
from reliability_core.inference.quantities import Estimate
from reliability_core.public.single_fit import Outlook

PUBLIC = {
    **{name: getattr(rc, name) for name in rc.__all__ if name != "__version__"},
    **{f"app.{name}": getattr(app, name) for name in app.__all__},
    # Users hold these too, though they never import them.
    **{kind.__name__: kind for kind in (DemonstrationTest, Estimate, Goodness)},
}
FIELDS_OF_RESULTS = (Ageing, Forecast, LateRise, Outlook, Recommendation, Replacement, Source)
"""The example of each is in the function that returns it."""
RESULTS = {"Analysis", "DemonstrationTest", "Estimate", "FitResult", "Goodness", "Predictions"}
"""The library builds these, so their constructors are not public."""


def own_classes(kind):
    """A class and those of its bases that are this project's."""
    return [base for base in kind.__mro__ if base.__module__.startswith("reliability_")]


def members_of(kind):
    """Its public methods, properties, constants and fields, by name."""
    names = {name for base in own_classes(kind) for name in vars(base)}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    return {name: getattr(kind, name, None) for name in sorted(names) if not name.startswith("_")}


def has_code(member):
    return inspect.isroutine(member) or isinstance(member, property | functools.cached_property)


def is_function(item):
    return inspect.isfunction(item) or inspect.ismethod(item)


def is_built_by_users(name, item):
    return inspect.isclass(item) and name not in RESULTS and not issubclass(item, Exception)


CLASSES = {name: item for name, item in PUBLIC.items() if inspect.isclass(item)}
CLASSES |= {kind.__name__: kind for kind in FIELDS_OF_RESULTS}
DOCUMENTED = PUBLIC | {
    f"{name}.{member_name}": member
    for name, kind in CLASSES.items()
    for member_name, member in members_of(kind).items()
    if has_code(member)
}
FUNCTIONS = [name for name, item in DOCUMENTED.items() if is_function(item)]
CONSTRUCTORS = [name for name, item in PUBLIC.items() if is_built_by_users(name, item)]


def docstring_of(item):
    """A method may inherit its docstring. A class may not, nor have a dataclass's automatic one."""
    if not inspect.isclass(item):
        return inspect.getdoc(item) or ""
    text = inspect.cleandoc(vars(item).get("__doc__") or "")
    return "" if text.startswith(f"{item.__name__}(") else text


def section(text, title):
    """The indented lines under a heading such as "Args:"."""
    found = re.search(rf"^{title}:\n((?: +.*\n|\n)+)", text + "\n", re.M)
    return found[1].rstrip() if found else ""


def described(text, title):
    """The names that have a description under a heading."""
    return set(re.findall(r"^ {4}\*{0,2}(\w+): +\S", section(text, title), re.M))


def failures_of_examples(name, text):
    """doctest's report on the examples that do not print what they promise."""
    examples = doctest.DocTestParser().get_doctest(text, {"rc": rc, "app": app}, name, None, 0)
    report = []
    doctest.DocTestRunner(verbose=False).run(examples, out=report.append)
    return "".join(report)


@pytest.mark.parametrize("name", DOCUMENTED)
def test_it_has_a_docstring(name):
    assert docstring_of(DOCUMENTED[name])


@pytest.mark.parametrize("name", FUNCTIONS + CONSTRUCTORS)
def test_its_arguments_are_described(name):
    item = DOCUMENTED[name]
    parameters = set(inspect.signature(item).parameters) - {"self"}
    assert described(docstring_of(item), "Args") == parameters


@pytest.mark.parametrize("name", FUNCTIONS)
def test_it_says_what_it_returns(name):
    assert section(docstring_of(DOCUMENTED[name]), "Returns")


@pytest.mark.parametrize("name", CLASSES)
def test_its_fields_and_constants_are_described(name):
    kind = CLASSES[name]
    values = {name for name, member in members_of(kind).items() if not has_code(member)}
    for base in own_classes(kind):
        values -= described(docstring_of(base), "Args")
        values -= described(docstring_of(base), "Attributes")
    assert not values


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_an_example(name):
    assert ">>> " in section(docstring_of(PUBLIC[name]), "Example")


@pytest.mark.parametrize(
    "name", [name for name, item in DOCUMENTED.items() if ">>> " in docstring_of(item)]
)
def test_its_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if report := failures_of_examples(name, docstring_of(DOCUMENTED[name])):
        pytest.fail(report, pytrace=False)


def test_the_walk_reaches_every_kind_of_member():
    methods = {"Weibull1.sf", "Weibull1.from_theta", "Weibull1.inflection_threshold", "Weibull.pdf"}
    assert methods | {"fit", "app.cdf_chart"} <= set(FUNCTIONS)
    assert {"Weibull1.theta", "FitResult.goodness"} <= DOCUMENTED.keys() - set(FUNCTIONS)
    assert {"Weibull1", "LifeData"} <= set(CONSTRUCTORS)
    assert {"eta", "key"} <= members_of(rc.Weibull1).keys()


def test_the_checks_see_a_fault():
    @dataclasses.dataclass(frozen=True)
    class Bare(Estimate):
        pass

    assert not docstring_of(Bare)
    text = "Adds.\n\nArgs:\n    a: One\n        b: more of it.\n    c:\n\nRaises:\n    d: Never."
    assert described(text, "Args") == {"a"}
    assert not section(text, "Returns")
    assert failures_of_examples("wrong", ">>> 1 + 1\n3")
    assert not failures_of_examples("right", ">>> 1 + 1\n2")
