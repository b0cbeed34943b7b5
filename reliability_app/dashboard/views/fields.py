"""Widgets that show one of a visitor's choices, and change it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views.common import holding

_LARGEST_IN_A_BROWSER = 2**53 - 1
"""Of the whole numbers that JavaScript holds exactly. Streamlit refuses any above it."""


@dataclass(frozen=True)
class Fields:
    work: Work
    values: dict[str, Any]
    """The choices that these widgets edit."""
    usual: Mapping[str, Any]

    def get(self, name: str) -> Any:
        return self.values.get(name, self.usual.get(name))

    def _key(
        self, name: str, shown: Any, stored: Callable[[Any], Any] = lambda value: value
    ) -> str:
        return self.work.watch(
            name, shown, lambda value: self.work.choose(self.values, **{name: stored(value)})
        )

    def number(
        self, label: str, name: str, span: tuple[Any, Any], step: Any = 1.0, **more: Any
    ) -> None:
        """Whole if `step` is an int. A saved value outside the span widens it."""
        kind, value = type(step), self.get(name)
        shown = None if value is None else kind(value)
        if isinstance(shown, int) and shown > _LARGEST_IN_A_BROWSER:
            self._digits(label, name, span[0], **more)
            return
        ends = [kind(end) for end in (*span, shown) if end is not None]
        form, key = None if kind is int else "%g", self._key(name, shown)
        if name in self.usual and self.usual[name] is None:
            key, shown = holding(key, shown), None
        st.number_input(label, min(ends), max(ends), shown, step, form, key, **more)

    def _digits(self, label: str, name: str, least: int, **more: Any) -> None:
        """A whole number as text, which keeps every digit."""

        def whole_number(text: str) -> int | None:
            try:
                return int(text) if int(text) >= least else None
            except ValueError:
                return None

        def typed(text: str) -> None:
            if (number := whole_number(text)) is not None:
                self.work.choose(self.values, **{name: number})
                self.work.revision += 1  # It may now fit the usual field.

        shown = str(int(self.get(name)))
        key = self.work.watch(f"{name}_digits", shown, typed)
        if whole_number(st.text_input(label, shown, key=key, **more)) is None:
            st.error(f"Type a whole number from {least} up. Until then, {shown} is used.")

    def share(self, label: str, name: str, span: tuple[float, float] = (1e-6, 99.9999)) -> None:
        shown = round(100.0 * self.get(name), 10)
        key = self._key(name, shown, lambda value: round(value / 100, 12))
        st.number_input(
            f"{label} (%)", min(span[0], shown), max(span[1], shown), shown, 1.0, "%g", key
        )

    def one_of(self, label: str, name: str, labels: Mapping[Any, str], **more: Any) -> None:
        """A choice that these data do not offer is dropped, and the first is shown."""
        options = list(labels)
        if self.get(name) not in options:
            self.values.pop(name, None)
        index = options.index(self.get(name)) if self.get(name) in options else 0
        # The browser sends a choice back as its label, so other labels need another widget.
        key = self.work.watch(
            f"{name}_{hash(tuple(labels.values()))}",
            index,
            lambda place: self.work.choose(self.values, **{name: options[place]}),
        )
        st.selectbox(label, range(len(options)), index, lambda k: labels[options[k]], key, **more)

    def some_of(
        self,
        label: str,
        name: str,
        options: Sequence[str],
        show: Callable[[str], str] = str,
        **more: Any,
    ) -> None:
        shown = self.values[name] = [value for value in self.get(name) or () if value in options]
        st.multiselect(label, options, shown, show, self._key(name, shown), **more)

    def tick(self, label: str, name: str, **more: Any) -> None:
        st.checkbox(label, shown := bool(self.get(name)), self._key(name, shown), **more)

    def words(self, label: str, name: str, lines: bool = False, **more: Any) -> None:
        shown = self.get(name) or ""
        (st.text_area if lines else st.text_input)(label, shown, key=self._key(name, shown), **more)
