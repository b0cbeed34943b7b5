"""What a release promises, as JSON. To pin one, run this file on its checkout:

PYTHONPATH=CHECKOUT python tests/compatibility/surface.py > tests/compatibility/COMMIT.json
"""

import contextlib
import inspect
import io
import json
import math
import re
import sys
import tempfile
from pathlib import Path

import reliability_app as app
import reliability_core as rc
from reliability_app.cli import main

COMMANDS = [
    "",
    "fit",
    "screen",
    *(f"simulate {name}" for name in ("comparison", "table1", "recovery", "planning")),
]
GROUPED = "demands,failed,count,group\n" + "".join(
    f"{age},1,1,a\n{age + 9},0,9,a\n{age + 3},1,1,b\n{age + 7},0,9,b\n"
    for age in (12, 25, 31, 44, 52, 58)
)
NO_FAILURES = "demands,failed,count\n150,0,10\n300,0,5\n"
MODES = "demands,status,mode\n" + "".join(
    f"{age},failed,Leak\n{90 + age // 5},failed,Wear\n{age + 60},running,\n"
    for age in (1, 2, 5, 9, 14, 25, 31, 44, 58, 90)
)
TREND = "plant,year,demands,failures\n" + "".join(
    f"{plant},{2010 + year},500,{level * (1 + year)}\n"
    for plant, level in (("A", 1), ("B", 4), ("C", 2))
    for year in range(6)
)
EXAMPLES = Path(rc.__file__).parent / "data" / "example_files"
LOG, TOTALS = EXAMPLES / "synthetic_diesel_log.csv", EXAMPLES / "synthetic_plant_counts.csv"
PLANT = EXAMPLES / "synthetic_plant.csv"
BAD_LOT, STANDBY = EXAMPLES / "synthetic_bad_lot.csv", EXAMPLES / "synthetic_standby_log.csv"
STUDIES = [
    Path(__file__).parents[1] / "data" / "studies" / f"version_{version}.demandlife"
    for version in (1, 2, 3, 4)
]
REPAIRS = ("renews", "continues", "first")


def lives_with_effects():
    """Synthetic: Weibull quantiles with β = 2.5, shortened by load and by one supplier."""
    lines = ["Cycles,Status,Supplier,Load"]
    for k in range(120):
        supplier, load = ("Acme", "Borg")[k % 2], 30 + k * 7 % 41
        risk_ratio = math.exp(0.04 * (load - 50)) * (3 if supplier == "Borg" else 1)
        cumhaz = -math.log((k * 53 % 120 + 0.5) / 120)
        life = math.ceil(1000 * (cumhaz / risk_ratio) ** (1 / 2.5))
        lines.append(f"{min(life, 900)},{'failed' if life <= 900 else 'running'},{supplier},{load}")
    return "\n".join(lines)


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
    totals = rc.LifeData.from_counts([2, 0, 7], [410, 220, 980])
    plant = rc.load_example("synthetic_work_orders")
    return {
        "plant": plant,
        "analysis of a plant": rc.analyse(plant),
        "Weibull2": rc.Weibull2(0.01, 2),
        "Weibull3": rc.Weibull3(0.01, 1),
        "EggenbergerPolya": rc.EggenbergerPolya(10, 2),
        "Lognormal": rc.Lognormal(3, 1),
        "WeakShare": rc.WeakShare(0.2, 10, 2),
        "TwoModes": rc.TwoModes(100, 0.8, 50, 4),
        "Predictions": rc.predict(analysis),
        "late_rise": analysis.ageing.late_rise,
        "history": rc.load_example("synthetic_diesel_log"),
        "totals": totals,
        "analysis of totals": rc.analyse(totals),
        "predictions from totals": rc.predict(rc.analyse(totals)),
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
    returned = {"FitResult", "Analysis", "Predictions"}
    found = {
        name: signature(value)
        for name in rc.__all__
        if callable(value := getattr(rc, name)) and name not in returned and "Error" not in name
    }
    found |= {f"app.{name}": signature(getattr(app, name)) for name in app.__all__}
    for kind, specimen in specimens().items():
        for name in (name for name in dir(specimen) if not name.startswith("_")):
            member = getattr(specimen, name)
            found[f"{kind}.{name}"] = signature(member) if inspect.isroutine(member) else []
    overview = rc.screen(rc.load_example("synthetic_work_orders"), years=1)
    found |= {f"screen()[{name}]": [] for name in (overview.index.name, *overview.columns)}
    return found | {f"screen().attrs[{name}]": [] for name in overview.attrs}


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
    linings, costs = EXAMPLES / "synthetic_linings.csv", ["--costs", 100, 1000]
    priors = ["--prior-beta", 1.5, 3, "--prior-b10", 50, 500, "--prior-risk", 0.5, 250]
    with tempfile.TemporaryDirectory() as folder:

        def written(name, text):
            (path := Path(folder) / f"{name}.csv").write_text(text)
            return path

        runs = {
            "plain": [linings, "--model", "weibull", "--horizon", 40, *costs],
            "many_failures": [EXAMPLES / "synthetic_short_lives.csv"],
            "groups": [written("grouped", GROUPED), "--horizon", 10],
            "no_failures": [written("sound", NO_FAILURES)],
            "every_shape": [linings, *costs, "--per-year", 12],
            "priors": [linings, *priors, *costs],
            "modes": [written("modes", MODES), "--dangerous", "Wear"],
            "totals": [TOTALS, "--horizon", 1000],
            "trend": [written("trend", TREND), "--for-group", "B"],
            **{repair: [LOG, "--repair", repair, *costs] for repair in REPAIRS},
            "effects": [written("effects", lives_with_effects()), "--at", "Load=40", *costs],
            "calendar": [BAD_LOT, "--as-of", "2024-12-31", "--per-year", 100, "--years", 1],
            "standby": [STANDBY, "--repair", "continues", "--at", "test_interval=30"],
            "plant": [PLANT, "--column", "part=Part", "--horizon", 100],
            **{study.stem: [study] for study in STUDIES},
        }
        commands = {name: ["fit", *arguments] for name, arguments in runs.items()}
        commands["screen"] = ["screen", *runs["plant"]]
        commands["screen_of_a_study"] = ["screen", STUDIES[3]]
        return {
            name: sorted(paths(json.loads(printed(*command, "--json"))))
            for name, command in commands.items()
        }


def screen_results():
    """The flag, the counts and the maximum-likelihood β of each part, in the order of rank."""
    overview = rc.screen(rc.load_example("synthetic_work_orders"), years=1)
    return {
        f"screen.{part}": [rank, row.flagged, row.units, row.failures, row.beta]
        for rank, (part, row) in enumerate(overview.iterrows())
    }


def effect_results():
    analysis = rc.analyse(rc.read_life_data(lives_with_effects().encode()))
    figures = {
        f"effects.{name}": [effect["used"], effect["risk_ratio"], *effect["interval"]]
        for name, effect in analysis.to_dict()["effects"].items()
    }
    return figures | {"effects.beta": [analysis.ageing.beta.value]}


def study_results():
    figures = {}
    for study in STUDIES:
        data = rc.read_life_data(study)
        counts = [data.units, data.failures, data.total_demands]
        figures[f"study.{study.stem}"] = [*counts, rc.fit(rc.Weibull1, data).loglik]
    return figures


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
            found[f"{example}.{family.key}"] = numbers
    for repair in REPAIRS:
        analysis = rc.analyse(rc.read_life_data(LOG, repair=repair))
        fleet = rc.predict(analysis, horizon=60, model="weibull1").forecast
        numbers = [analysis.data.units, analysis.fits["weibull1"].loglik]
        found[f"history.{repair}"] = [*numbers, fleet.expected, fleet.low, fleet.high, fleet.spares]
    totals = rc.LifeData.from_counts([2, 1, 5], [410, 220, 980])
    fleet = rc.predict(rc.analyse(totals), horizon=2000).forecast
    found["totals"] = [
        *(totals.units, totals.failures, totals.survivors, totals.total_demands, totals.largest),
        *(*totals.lower, *totals.count, *totals.entry, *totals.failed, totals.whole),
        *(rc.analyse(totals).demand_risk[name] for name in ("mean", "p05", "p95")),
        *(fleet.expected, fleet.low, fleet.high, fleet.spares),
    ]
    found |= screen_results() | effect_results() | study_results()
    return {case: [float(number) for number in numbers] for case, numbers in found.items()}


if __name__ == "__main__":
    sections = {make.__name__: make() for make in (signatures, flags, json_keys, results)}
    blocks = [
        ",\n".join(f"  {json.dumps(key)}: {json.dumps(item)}" for key, item in content.items())
        for content in ({"all": rc.__all__, "app": app.__all__}, *sections.values())
    ]
    named = (
        f' "{name}": {{\n{block}\n }}'
        for name, block in zip(["names", *sections], blocks, strict=True)
    )
    sys.stdout.write("{\n" + ",\n".join(named) + "\n}\n")
