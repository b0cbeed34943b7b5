"""The controls that describe one table: its kind of row, its columns, its values, its filter."""

from __future__ import annotations

import html
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from reliability_app.dashboard.given import Keywords
from reliability_app.dashboard.inputs import Intake
from reliability_app.dashboard.intake import typed_table
from reliability_app.dashboard.views.common import caption, section
from reliability_app.render import escape
from reliability_core.reading.building.described import meanings_of
from reliability_core.reading.description import EVENTS, FOR_ANY_KIND, KINDS, LISTS, ROLES, Form
from reliability_core.reading.options import as_list
from reliability_core.reading.problems import listed, quoted
from reliability_core.reading.survey import (
    Survey,
    with_filter,
    with_form,
    with_kind,
    with_meaning,
    with_role,
)
from reliability_core.wording import counted

_USUAL_ROLES = ("unit", "status", "count", "installed_on", "part")
_LABELS = {"unit": "unit", "cumulative": "counter", "units": "a column for each unit"}
_LABELS |= {"causes": "a column for each cause", "conditions": "conditions to test"}
_HELP = {
    "lifetime": "The demand on which the unit failed, or the demands that it has survived.",
    "unit": "Several columns may name it together. With none, the table is of one system.",
    "status": "Whether the unit failed, or what happened to it.",
    "part": "Each part of a unit has a life of its own: replacing one does not renew another.",
    "count": "How many like units the row stands for.",
    "mode": "How each failed unit failed, if that stands beside the status.",
    "entry": "The unit's age when its records began, if not from new.",
    "first_failed": "Blank for a unit that is still running.",
}
_EVERY_ROW = ("failure", "replacement", "installation", "removal")
_MOST_VALUES = 60
_ACROSS = 3


def label_of(role: str) -> str:
    return _LABELS.get(role, ROLES[role]).capitalize()


def kinds(choose: Callable[[str], None] | None = None) -> None:
    """An example of each. Without `choose`, they are only to be looked at."""
    places = _grid(len(KINDS))
    for place, (key, kind) in zip(places, KINDS.items(), strict=False):
        with place:
            if choose is None:
                st.markdown(f"**{kind.label}**")
            else:
                st.button(kind.label, f"kind_{key}", on_click=choose, args=(key,), width="stretch")
            st.html(_as_html(kind.example))


def _grid(count: int) -> list[DeltaGenerator]:
    """At least so many places, row by row."""
    return [place for _ in range(0, count, _ACROSS) for place in st.columns(_ACROSS)]


def _as_html(example: str) -> str:
    header, *rows = (line.split(",") for line in html.escape(example).split("|"))
    lines = ["".join(f"<th>{cell}</th>" for cell in header)]
    lines += ["".join(f"<td>{cell}</td>" for cell in row) for row in rows]
    return f"<table class='example'>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


@dataclass(frozen=True)
class Describer:
    intake: Intake
    position: int
    """Of the table, among those that are read together."""
    table: Keywords
    """Its description so far."""
    survey: Survey
    open_roles: dict[str, list[str]]

    @property
    def kind(self) -> str | None:
        return self.table.get("kind")

    @property
    def columns(self) -> dict[str, Any]:
        return {role: own for role, own in self.table.get("columns", {}).items() if own}

    @property
    def form(self) -> str:
        assert self.kind is not None
        kind, chosen = KINDS[self.kind], self._sketched("form")
        return chosen if chosen in kind.forms else kind.form_for([*self.columns, *self.open_roles])

    @property
    def next_step(self) -> str:
        """What the description still lacks, if anything."""
        if self.kind is None:
            return "Say what one row is."
        form = KINDS[self.kind].forms[self.form]
        for role in filter(self.open_roles.get, form.roles):
            names = escape.markdown(listed(map(quoted, self.open_roles[role]), word="or"))
            return f"Choose the column for **{label_of(role)}**: it may be {names}."
        if lacking := form.lacks(self.columns):
            roles = " or ".join(f"**{label_of(role)}**" for role in lacking[0].split("|"))
            return f"Choose the column for {roles}."
        return "Say what each status value means." if None in self._meanings().values() else ""

    def kind_choice(self) -> None:
        def choose(kind: str) -> None:
            self._edit(partial(with_kind, kind=kind, survey=self.survey))

        if self.kind is None:
            st.markdown("**What is one row?**")
            kinds(choose)
            return
        with st.container(horizontal=True, vertical_alignment="bottom"):
            labels = {key: kind.label for key, kind in KINDS.items()}
            self._select("kind", "What is one row?", labels, self.kind, choose)
            if len(forms := KINDS[self.kind].forms) > 1:
                labels = {key: form.label for key, form in forms.items()}
                self._select("form", "Each row has", labels, self.form, self._choose_form)
            with st.popover("Examples of each kind"):
                kinds()

    def _choose_form(self, key: str) -> None:
        assert self.kind is not None
        self._sketch("form", key)
        self._edit(partial(with_form, form=KINDS[self.kind].forms[key]))

    def cells(self) -> None:
        roles = {
            name: label_of(role).lower()
            for role, names in self.columns.items()
            for name in as_list(names)
            if role != "unused"
        }
        height = 28 * min(5, len(self.survey.first_rows)) + 40
        frame = typed_table.preview(self.survey, roles)
        st.dataframe(frame, height=height, row_height=28)

    def roles(self) -> None:
        assert self.kind is not None
        form = KINDS[self.kind].forms[self.form]
        every = [role for role in (*form.roles, *FOR_ANY_KIND) if role != "unused"]
        every = list(dict.fromkeys([*every, *self.columns.keys() - {"unused"}]))
        usual = [role for role in every if self._is_usual(role, form)]
        self._role_choices(usual)
        if box := section("More roles", f"roles_{self.position}"):
            with box:
                self._role_choices([role for role in every if role not in usual])

    def _is_usual(self, role: str, form: Form) -> bool:
        needed = role in form.roles and role not in form.may_have
        return needed or role in _USUAL_ROLES or role in self.columns

    def _role_choices(self, roles: list[str]) -> None:
        places = _grid(len(roles))
        for place, role in zip(places, roles, strict=False):
            with place:
                self._role_choice(role)

    def _role_choice(self, role: str) -> None:
        def chosen(names: Any) -> None:
            self._edit(partial(with_role, role=role, names=as_list(names), survey=self.survey))

        headers = self.survey.headers
        names = [name for name in as_list(self.columns.get(role)) if name in headers]
        if role in LISTS or len(names) > 1:
            key, hint = self._watch(role, names, chosen), _HELP.get(role)
            st.multiselect(label_of(role), headers, names, key=key, help=hint, placeholder="None")
        else:
            labels: dict[str | None, str] = {name: name for name in headers}
            shown = names[0] if names else ""
            self._select(role, label_of(role), labels | {None: "None"}, shown, chosen, "None")

    def _values(self) -> dict[str, int]:
        return self.survey.values(*as_list(self.columns.get("status"))) or {}

    def _meanings(self) -> dict[str, str | None]:
        values, events = list(self._values()), self.table.get("events")
        known = meanings_of(values, events if isinstance(events, dict) else {})
        return dict(zip(values, known, strict=True))

    def meanings(self) -> None:
        assert self.kind is not None
        if self.kind == "events" and not self.columns.keys() & {"status", "causes", "units"}:
            self._meaning_of_every_row()
        if not (meanings := self._meanings()):
            return
        offered = dict.fromkeys([*KINDS[self.kind].events, *filter(None, meanings.values())])
        labels, rows = {own: EVENTS[own].capitalize() for own in offered}, self._values()
        labels |= {"ignore": "Nothing: ignore the row"} if "ignore" in labels else {}

        def mean(values: list[str], meaning: str) -> None:
            self._edit(partial(with_meaning, values=values, meaning=meaning))

        st.markdown("**What does each status value mean?**")
        shown = list(meanings)[:_MOST_VALUES]
        places = _grid(len(shown))
        for k, (place, value) in enumerate(zip(places, shown, strict=False)):
            label = f"{escape.markdown(value[:60]) or '(blank)'} ({counted(rows[value], 'row')})"
            with place:
                self._select(f"value {k}", label, labels, meanings[value], partial(mean, [value]))
        if len(meanings) > _MOST_VALUES:
            caption(f"These are the {_MOST_VALUES} commonest of {len(meanings):,} values.")
        if len(rest := [value for value, own in meanings.items() if own is None]) > 1:
            label = f"All {len(rest):,} values that have no meaning yet"
            self._select("rest", label, labels, None, partial(mean, rest))

    def _meaning_of_every_row(self) -> None:
        def chosen(meaning: str) -> None:
            self._edit(lambda table: {"events": meaning})

        events, alone = self.table.get("events"), "name" not in self.table
        meaning = events if isinstance(events, str) else "failure" if alone else None
        labels = {own: EVENTS[own].capitalize() for own in _EVERY_ROW}
        self._select("every row", "With no status, every row is", labels, meaning, chosen)

    def filters(self) -> None:
        """One pair of controls for each filter, and one to add another."""
        where = self.table.get("where") or {}
        adding = self._sketched("filter")
        for k, header in enumerate([*where, None if adding in where else adding]):
            left, right = st.columns([1, _ACROSS - 1])
            headers: dict[str | None, str] = {
                name: name for name in self.survey.headers if name == header or name not in where
            }
            headers[None] = "Keep every row"
            with left:
                moved = partial(self._move_filter, header)
                label = "And only where" if k else "Keep only rows where"
                self._select(f"filter {k}", label, headers, header or "", moved, "No filter")
            if header is not None:
                with right:
                    self._values_to_keep(header, where.get(header, []))

    def _move_filter(self, old: str | None, new: str | None) -> None:
        self._sketch("filter", new)
        if old is not None and old in (self.table.get("where") or {}):
            self._edit(partial(with_filter, header=old, values=[]))

    def _values_to_keep(self, header: str, kept: list[str]) -> None:
        def chosen(values: list[str]) -> None:
            self._edit(partial(with_filter, header=header, values=values))

        if (rows := self.survey.values(header)) is None:
            caption("This column has too many different values to choose among.")
            return
        st.multiselect(
            "is one of",
            list(dict.fromkeys([*rows, *kept])),
            kept,
            lambda value: f"{value or '(blank)'} ({counted(rows.get(value, 0), 'row')})",
            self._watch(f"keep {header}", kept, chosen),
        )

    def _select(
        self,
        name: str,
        label: str,
        labels: dict[Any, str],
        shown: Any,
        chosen: Callable[[Any], None],
        placeholder: str = "Choose",
    ) -> None:
        values = list(labels)
        index = values.index(shown) if shown in values else None

        def changed(k: int | None) -> None:
            if k is not None:
                chosen(values[k])

        key = self._watch(name, index, changed)
        st.selectbox(
            label,
            range(len(values)),
            index,
            lambda k: labels[values[k]],
            key,
            _HELP.get(name),
            placeholder=placeholder,
        )

    def _watch(self, name: str, shown: Any, chosen: Callable[[Any], None]) -> str:
        return self.intake.work.watch(f"describe_{self.position}_{name}", shown, chosen)

    def _edit(self, changes: Callable[[Keywords], Keywords]) -> None:
        self.intake.request(self.intake.edit, self.position, changes)

    def _sketch(self, name: str, value: Any) -> None:
        self.intake.sketch[f"{name} {self.position}"] = value

    def _sketched(self, name: str) -> Any:
        return self.intake.sketch.get(f"{name} {self.position}")
