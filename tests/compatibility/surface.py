"""What a release promises, as JSON. To pin one, run this file on its checkout:

PYTHONPATH=CHECKOUT python tests/compatibility/surface.py > tests/compatibility/COMMIT.json
"""

import contextlib
import inspect
import io
import json
import re
import sys
import tempfile
from pathlib import Path

import reliability_core as rc
from reliability_app.cli import main

COMMANDS = [
    "",
    "fit",
    *(f"simulate {name}" for name in ("comparison", "table1", "recovery", "planning")),
]
GROUPED = "demands,failed,count,group\n" + "".join(
    f"{age},1,1,a\n{age + 9},0,9,a\n{age + 3},1,1,b\n{age + 7},0,9,b\n"
    for age in (12, 25, 31, 44, 52, 58)
)
NO_FAILURES = "demands,failed,count\n150,0,10\n300,0,5\n"


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main([str(argument) for argument in arguments])
    return out.getvalue()


def signature(function):
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def specimens():
    """One of each thing that the library returns."""
    data = rc.load_example("synthetic_linings")
    analysis, result = rc.analyse(data), rc.fit(rc.Weibull1, data)
    outlook = rc.outlook(result, 10, 10)
    return {
        "Weibull1": rc.Weibull1(10, 2),
        "Weibull": rc.Weibull(10, 2),
        "InversePolya": rc.InversePolya(0.1, 0.1),
        "Geometric": rc.Geometric(0.1),
        "PowerUrn": rc.PowerUrn(0.1, 0.1, 2),
        "LinearUrn": rc.LinearUrn(0.1, 0.1, 2),
        "ExponentialUrn": rc.ExponentialUrn(0.1, 0.1, 2),
        "LifeData": data,
        "source": data.source,
        "FitResult": result,
        "goodness": result.goodness,
        "Analysis": analysis,
        "ageing": analysis.ageing,
        "recommendation": analysis.recommendation,
        "forecast": rc.forecast(result, [10], 10),
        "outlook": outlook,
        "estimate": outlook.allowance,
        "replacement": rc.replacement(result, 1, 10),
        "demonstration_test": rc.demonstration_test(0.9, 100, 2),
    }


def signatures():
    """Of everything that a program can call. It builds no results itself."""
    returned = {"FitResult", "Analysis"}
    found = {
        name: signature(value)
        for name in rc.__all__
        if callable(value := getattr(rc, name)) and name not in returned and "Error" not in name
    }
    for kind, specimen in specimens().items():
        for name in (name for name in dir(specimen) if not name.startswith("_")):
            member = getattr(specimen, name)
            found[f"{kind}.{name}"] = signature(member) if inspect.isroutine(member) else []
    return found


def flags():
    """Each command's flags, and the choices that they take."""
    pattern = r"--[a-z-]+|(?<=[{,])\w+(?=[,}])"
    return {c: sorted(set(re.findall(pattern, printed(*c.split(), "--help")))) for c in COMMANDS}


def paths(value, prefix=""):
    if isinstance(value, dict):
        return {prefix, *(p for key, item in value.items() for p in paths(item, f"{prefix}.{key}"))}
    if isinstance(value, list):
        return {prefix, *(p for item in value for p in paths(item, prefix))}
    return {prefix}


def json_keys():
    examples = Path(rc.__file__).parent / "data" / "example_files"
    named = ["--model", "weibull", "--horizon", 40, "--costs", 100, 1000]
    with tempfile.TemporaryDirectory() as folder:
        (grouped := Path(folder) / "grouped.csv").write_text(GROUPED)
        (sound := Path(folder) / "sound.csv").write_text(NO_FAILURES)
        runs = {
            "plain": [examples / "synthetic_linings.csv", *named],
            "many_failures": [examples / "synthetic_short_lives.csv"],
            "groups": [grouped, "--horizon", 10],
            "no_failures": [sound],
        }
        return {k: sorted(paths(json.loads(printed("fit", *a, "--json")))) for k, a in runs.items()}


def results():
    """The answers of single fits, which only the correction of an error may change."""
    found = {}
    for example in ("synthetic_linings", "synthetic_short_lives", "generator_fans"):
        data = rc.load_example(example)
        for family in (rc.Weibull1, rc.Weibull, rc.InversePolya, rc.Geometric, rc.PowerUrn):
            result = rc.fit(family, data)
            numbers = [result.loglik, result.aic, *result.model.params.values()]
            if family is not rc.PowerUrn:
                fleet, unit = (
                    rc.forecast(result, [3, 40], 20, count=[50, 50]),
                    rc.outlook(result, 3, 5),
                )
                numbers += [*result.interval("b10"), *result.interval("mttf", method="profile")]
                numbers += [fleet.expected, fleet.low, fleet.high, fleet.spares]
                numbers += [unit.within_horizon.value, unit.within_horizon.high]
            found[f"{example}.{family.key}"] = [float(number) for number in numbers]
    return found


if __name__ == "__main__":
    parts = {part.__name__: part() for part in (signatures, flags, json_keys, results)}
    blocks = [
        ",\n".join(f"  {json.dumps(key)}: {json.dumps(item)}" for key, item in content.items())
        for content in ({"all": rc.__all__}, *parts.values())
    ]
    named = (
        f' "{name}": {{\n{block}\n }}'
        for name, block in zip(["names", *parts], blocks, strict=True)
    )
    sys.stdout.write("{\n" + ",\n".join(named) + "\n}\n")
