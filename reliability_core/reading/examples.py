"""The data sets that ship with Demandlife. scripts/make_examples.py writes the synthetic ones."""

import csv
import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reliability_core.data.life_data import LifeData
from reliability_core.data.record import Source
from reliability_core.reading import read_life_data

FOLDER = Path(__file__).parents[1] / "data" / "example_files"
_SYNTHETIC = "Synthetic data, drawn by a seeded script. They describe no real equipment."


@dataclass(frozen=True)
class Example:
    title: str
    description: str
    credit: str = _SYNTHETIC
    unit: str = "demands"
    options: dict[str, Any] | None = None
    """For a file that needs the reader. The others are plain tables, which load far sooner."""
    costs: tuple[float, float] | None = (100.0, 1000.0)
    """Made up, of a planned replacement and of a failure."""


EXAMPLES = {
    "synthetic_linings": Example(
        "Synthetic: linings",
        "A synthetic look-alike of sample 1 of Pasanisi et al., with its counts.",
    ),
    "synthetic_sample_2": Example(
        "Synthetic: a small fleet",
        "A synthetic look-alike of sample 2 of Pasanisi et al., with its counts.",
    ),
    "synthetic_short_lives": Example(
        "Synthetic: short lives",
        "Synthetic lives of a few demands, where a continuous model misleads.",
    ),
    "synthetic_maintained_valves": Example(
        "Synthetic: slow ageing",
        "Synthetic lives with decelerated ageing, which the Inverse Pólya model fits well.",
    ),
    "synthetic_diesel_log": Example(
        "Synthetic: a diesel test log",
        "Synthetic monthly tests of 14 standby diesels, which are repaired and keep their age.",
        options={"repair": "continues"},
        costs=(3000.0, 2000.0),
    ),
    "synthetic_bad_lot": Example(
        "Synthetic: a bad lot",
        "Synthetic actuators fitted over ten years. Those of the last two years are weak.",
        options={"as_of": "2024-12-31", "per_year": 100},
    ),
    "synthetic_standby_log": Example(
        "Synthetic: mixed test intervals",
        "Synthetic weekly and quarterly tests of 20 standby pumps, which fail only while idle.",
        options={"repair": "continues"},
        costs=(3000.0, 2000.0),
    ),
    "synthetic_relays": Example(
        "Synthetic: an accelerated test",
        "Synthetic cycles of 60 relays at 10, 15 and 20 A. They are meant for use at 5 A.",
        options={"columns": {"count": None}},
        costs=None,
    ),
    "synthetic_plant_counts": Example(
        "Synthetic: counts by plant",
        "Synthetic failures to start at 12 plants whose probabilities differ.",
        options={},
        costs=None,
    ),
    "synthetic_plant": Example(
        "Synthetic: a whole plant",
        "A synthetic export of 48 kinds of part on standby diesels, of which 8 wear out.",
        options={"columns": {"part": "Part"}},
        costs=None,
    ),
    "synthetic_work_orders": Example(
        "Synthetic: work orders",
        "A synthetic export of the work on 24 diesels, whose belts and injectors wear out.",
        options={
            "kind": "events",
            "columns": {"date": "Raised", "unit": "Tag", "part": "Item", "status": "Type"},
            "events": {"CM": "failure", "COMM": "installation", "INSP": "ignore"},
            "as_of": "2024-12-31",
            "repair": "renews",
        },
        costs=None,
    ),
    "generator_fans": Example(
        "Published: generator fans",
        "Hours in service of 70 fans on diesel generators.",
        "Nelson (1982), Applied Life Data Analysis; from the R package survival (LGPL 2 or later).",
        "hours",
    ),
    "circuit_breakers": Example(
        "Published: circuit breakers",
        "4,204 breakers, most already in service when records began. The source states no unit.",
        "Example data of RTE's ReLife library (Apache License 2.0).",
        "time units",
    ),
}


def content_of(key: str) -> bytes:
    return (FOLDER / f"{key}.csv").read_bytes()


def load_example(key: str) -> LifeData:
    """One of the data sets that ship with Demandlife.

    Args:
        key: Its name, such as "generator_fans". The synthetic ones begin with "synthetic_".

    Returns:
        The data. Their `source` gives the credit.

    Raises:
        ValueError: There is no such example. The message lists them all.

    Example:
        >>> rc.load_example("generator_fans")
        LifeData(70 units, 12 failed)
    """
    if not isinstance(key, str) or key not in EXAMPLES:
        raise ValueError(
            f"There is no example {key!r}. For key, choose from {', '.join(EXAMPLES)}."
        )
    example, content = EXAMPLES[key], content_of(key)
    if example.options is not None:
        data = read_life_data(content, **example.options)
        assert data.source is not None
        return data.with_source(replace(data.source, name=example.title, credit=example.credit))
    header, *rows = csv.reader(content.decode().splitlines())
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    data = LifeData(
        columns[header[0]],
        [status == "failed" for status in columns["status"]],
        columns["count"],
        columns.get("entry"),
    )
    digest = hashlib.sha256(content).hexdigest()
    return data.with_source(Source(example.title, digest, example.unit, credit=example.credit))
