"""Bring the work back after a reload. It is kept in the visitor's own tab, not on the server."""

from __future__ import annotations

import base64
import json
import uuid
import zlib
from dataclasses import asdict
from typing import Any

import streamlit as st

from reliability_app.dashboard.inputs import Input, Intake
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
        component(key=key, data=data, on_kept_change=_nothing, on_receipt_change=_nothing)


def _nothing() -> None:
    """A component reports only the values that have a callback."""


def _too_large(intake: Intake) -> str:
    source, pending = intake.work.data.source, intake.pending
    name = pending.reading.name if pending else source.name if source else "Your data"
    return json.dumps({"lost": name})


def _inputs(intake: Intake) -> str:
    data, files = intake.work.data, []
    if intake.accepted is not None and isinstance(intake.accepted.content, bytes):
        files.append(_plain(intake.accepted))
    elif intake.example is None:
        if row_count(data) > _MOST_ROWS:
            return _too_large(intake)
        files.append({"content": packed(data, {}), "name": "table.demandlife", "options": {}})
    waiting = intake.pending is not None and isinstance(intake.pending.content, bytes)
    files += [_plain(intake.pending)] if intake.pending and waiting else []
    if any(len(file["content"]) > _MOST_BYTES for file in files):
        return _too_large(intake)
    for file in files:
        file["content"] = base64.b64encode(zlib.compress(file["content"], 1)).decode()
    text = json.dumps(
        {"example": intake.example, "files": files, "waiting": waiting, "lost": intake.lost}
    )
    return text if len(text) <= _MOST_CHARACTERS else _too_large(intake)


def _plain(given: Input) -> dict[str, Any]:
    return {"content": given.content, "name": given.reading.name, "options": given.options}


def _restore(intake: Intake, kept: dict[str, str]) -> None:
    """What a browser sends is read and checked as any upload is."""
    try:
        inputs, plain = json.loads(kept["inputs"]), json.loads(kept["choices"])
        if "files" not in inputs:
            intake.lost = str(inputs["lost"])[:200]
            return
        predicted, files = bool(plain.pop("predicted")), [*map(_file, inputs["files"][:2])]
        choices, waiting = Choices.checked(plain), files.pop() if inputs["waiting"] else None
        if files:
            intake.submit(*files[0], choices)
        else:
            intake.use_example(inputs["example"])
            intake.work.use(intake.work.data, choices)
        intake.example = inputs["example"] if inputs["example"] in EXAMPLES else None
        intake.work.has_predicted, intake.lost = predicted, str(inputs["lost"])[:200]
        if waiting:
            intake.submit(*waiting)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, zlib.error):
        intake.lost = "Your work"


def _file(plain: dict[str, Any]) -> tuple[bytes, str, dict[str, Any]]:
    unpacker = zlib.decompressobj()
    content = unpacker.decompress(base64.b64decode(plain["content"]), _MOST_BYTES + 1)
    if not unpacker.eof:
        raise ValueError("It is cut short, or larger than anything that is kept.")
    return content, str(plain["name"]), dict(plain["options"])
