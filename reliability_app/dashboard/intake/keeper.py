"""Bring the work back after a reload. It is kept in the visitor's own tab, not on the server."""

from __future__ import annotations

import base64
import json
import uuid
import zlib
from dataclasses import asdict
from typing import Any

import streamlit as st

from reliability_app.dashboard.given import File, Input
from reliability_app.dashboard.inputs import Intake
from reliability_app.dashboard.intake import typed_table
from reliability_app.dashboard.views.screen import no_callback
from reliability_app.locations import asset
from reliability_core.data.life_data import row_count
from reliability_core.reading.examples import EXAMPLES
from reliability_core.reading.studies import packed
from reliability_core.study import Choices

_MOST_BYTES = 20 * 2**20
_MOST_CHARACTERS = 4_000_000
"""Browsers give a site about five million."""
_SENT_EVERY_TIME = 20_000
_MOST_ROWS = 200_000


def keep(intake: Intake) -> None:
    work, held = intake.work, st.session_state.setdefault("kept_inputs", {})
    data: dict[str, Any] = {"untouched": not work.touched, "session": work.session}
    if work.touched:
        if held.get("revision") != work.revision:
            held.update(revision=work.revision, text=_inputs(intake), receipt=uuid.uuid4().hex)
        large = len(held["text"]) > _SENT_EVERY_TIME
        data |= {
            "inputs": None if held.get("received") == held["receipt"] else held["text"],
            "receipt": held["receipt"] if large else None,
            "tooLarge": _too_large(intake),
            "choices": json.dumps(asdict(work.choices) | {"predicted": work.has_predicted}),
        }

    def reported(value: Any) -> None:
        held["received"] = value.get("receipt")
        if value.get("kept") and not work.touched:
            intake.request(_restore, intake, dict(value["kept"]))

    # The key changes once the work is back, or the browser would send it again with every click.
    key = work.watch(f"keeper_{work.touched}", None, reported, lasting=True)
    component = st.components.v2.component("keeper", html="<span></span>", js=asset("keeper.js"))
    with st.container(key="keeper"):
        component(key=key, data=data, on_kept_change=no_callback, on_receipt_change=no_callback)


def _too_large(intake: Intake) -> str:
    source, pending = intake.work.all_data.source, intake.pending
    name = pending.reading.name if pending else source.name if source else "Your data"
    return json.dumps({"lost": name})


def _inputs(intake: Intake) -> str:
    data, inputs = intake.work.all_data, []
    if intake.accepted is not None:
        inputs.append(intake.accepted)
    elif intake.example is None:
        if row_count(data) > _MOST_ROWS:
            return _too_large(intake)
        inputs.append(Input((File("table.demandlife", packed(data, {})),), {}))
    waiting = intake.pending is not None
    inputs += [intake.pending] if intake.pending else []
    if not all(map(_is_small, inputs)):
        return _too_large(intake)
    kept: dict[str, Any] = {"example": intake.example, "waiting": waiting, "lost": intake.lost}
    kept["inputs"] = [*map(_plain, inputs)]
    attempts = [kept]
    if (aside := intake.put_aside) and aside.given:
        attempts = [kept | {"lost": aside.name}]
        if _is_small(aside.given):
            attempts.insert(0, kept | {"aside": [_plain(aside.given), asdict(aside.choices)]})
    texts = (text for text in map(json.dumps, attempts) if len(text) <= _MOST_CHARACTERS)
    return next(texts, _too_large(intake))


def _is_small(given: Input) -> bool:
    return sum(len(_bytes_of(file)) for file in given.files) <= _MOST_BYTES


def _bytes_of(file: File) -> bytes:
    content = file.content
    return content if isinstance(content, bytes) else content.to_csv(index=False).encode()


def _plain(given: Input) -> dict[str, Any]:
    files = [
        [f.name, base64.b64encode(zlib.compress(_bytes_of(f), 1)).decode()] for f in given.files
    ]
    flags = {"held": given.held, "keeps_choices": given.keeps_choices}
    flags["typed"] = not isinstance(given.files[0].content, bytes)
    return {"files": files, "options": given.options, "undecided": given.undecided, **flags}


def _restore(intake: Intake, kept: dict[str, str]) -> None:
    """What a browser sends is read and checked as any upload is."""
    try:
        inputs, plain = json.loads(kept["inputs"]), json.loads(kept["choices"])
        if "inputs" not in inputs:
            intake.lost = str(inputs["lost"])[:200]
            return
        predicted, given = bool(plain.pop("predicted")), [*map(_input, inputs["inputs"][:2])]
        choices, waiting = Choices.checked(plain), given.pop() if inputs["waiting"] else None
        if aside := inputs.get("aside"):
            intake.take(_input(aside[0]), Choices.checked(aside[1]))
            intake.put_aside = intake.own_work
        if given:
            intake.take(given[0], choices)
        else:
            intake.use_example(inputs["example"])
            intake.work.use(intake.work.all_data, choices)
        intake.example = inputs["example"] if inputs["example"] in EXAMPLES else None
        intake.work.has_predicted, intake.lost = predicted, str(inputs["lost"])[:200]
        if waiting:
            intake.take(waiting)
            if not isinstance(table := waiting.files[0].content, bytes):
                intake.table, intake.table_name = table, waiting.files[0].name
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, zlib.error):
        intake.lost = "Your work"


def _input(plain: dict[str, Any]) -> Input:
    files, room = [], _MOST_BYTES
    for name, text in plain["files"]:
        unpacker = zlib.decompressobj()
        content = unpacker.decompress(base64.b64decode(text), room + 1)
        if not unpacker.eof or (room := room - len(content)) < 0:
            raise ValueError("It is cut short, or larger than anything that is kept.")
        files.append(
            File(str(name), typed_table.from_csv(content) if plain.get("typed") else content)
        )
    options = dict(plain["options"])
    if not isinstance(options.get("like", {}), dict):
        raise TypeError("Text would be taken for a path on the server.")
    undecided = {role: [*map(str, names)] for role, names in plain["undecided"].items()}
    flags = bool(plain["held"]), bool(plain["keeps_choices"])
    return Input(tuple(files), options, *flags, undecided)
