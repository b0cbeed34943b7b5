"""Bring a file to the visitor who asked for it.

Streamlit's download button leaves its file at a URL that anyone could ask for, and sweeps it away
after two runs of any session. So here a button only places an order. The file is made by way of
the queue, and goes through the visitor's own connection, with each run, until the browser says
that it has saved it.
"""

from __future__ import annotations

import json
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from reliability_app.dashboard.tasks import Task, UnfinishedError
from reliability_app.locations import asset

Content = bytes | str
Maker = Callable[[], Content | Task[Any]]
"""Called after the click, in a run of the page. What takes time, it returns as a Task."""

_BYTES_IN_A_PIECE = 16 * 2**20
"""Streamlit limits the size of a message."""


@dataclass(eq=False)
class Order:
    make: Maker
    name: str
    mime: str
    made: Content | Task[Any] | None = None
    number: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def is_ready(self) -> bool:
        return isinstance(self.made, bytes)

    def fill(self) -> None:
        """A run that is stopped half-way leaves the task for the next."""
        if self.made is None:
            self.made = self.make()
        content = self.made.result() if isinstance(self.made, Task) else self.made
        self.made = content.encode() if isinstance(content, str) else content

    def pieces(self) -> list[bytes]:
        content = self.made
        assert isinstance(content, bytes)
        starts = range(0, len(content) or 1, _BYTES_IN_A_PIECE)
        label = {"file": self.number, "name": self.name, "type": self.mime, "pieces": len(starts)}
        return [
            f"{json.dumps(label | {'piece': piece})}\n".encode()
            + content[start : start + _BYTES_IN_A_PIECE]
            for piece, start in enumerate(starts)
        ]


def _orders() -> list[Order]:
    return st.session_state.setdefault("orders", [])


def button(label: str, make: Maker, file_name: str, mime: str, **options: Any) -> None:
    """The options are those of `st.button`."""
    orders = _orders()

    def place_order() -> None:
        if not any(order.name == file_name and not order.is_ready for order in orders):
            orders.append(Order(make, file_name, mime))

    st.button(label, on_click=place_order, **options)


def deliver() -> None:
    """For the frame to call before the page, which may be slow or fail."""
    orders, outbox = _orders(), st.container(key="outbox")
    for order in [order for order in orders if not order.is_ready]:
        try:
            with st.spinner("Making the file"):
                order.fill()
        except UnfinishedError as error:
            st.bottom.warning(f"The file was not saved. {error}")
            error.allow_again()
            _close(orders, order)
        except Exception:
            _close(orders, order)
            raise
    if orders:
        with outbox:
            _send(orders)


@st.fragment
def _send(orders: list[Order]) -> None:
    """A fragment, so that the browser's receipt does not interrupt the page."""
    component = st.components.v2.component(
        "delivery", html="<span></span>", js=asset("delivery.js")
    )
    for order in [order for order in orders if order.is_ready]:
        received = partial(_close, orders, order)
        for position, piece in enumerate(order.pieces()):
            component(key=f"file_{order.number}_{position}", data=piece, on_saved_change=received)


def _close(orders: list[Order], order: Order) -> None:
    if order in orders:
        orders.remove(order)
