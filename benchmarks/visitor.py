"""A visitor that speaks Streamlit's protocol directly, with no browser."""

import json
import re
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import requests
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from tests.live import Server


class Visitor:
    def __init__(self, server: Server) -> None:
        self.url, self.http = server.url, requests.Session()
        self.http.trust_env = False
        # The server may close an idle connection just as it is used. Only a browser tries again.
        self.http.headers["Connection"] = "close"
        self.token = self.http.get(f"{self.url}/_stcore/health").cookies["_streamlit_xsrf"]
        self.socket = connect(
            f"{self.url.replace('http', 'ws')}/_stcore/stream",
            subprotocols=["streamlit", self.token],
            additional_headers={"Cookie": f"_streamlit_xsrf={self.token}"},
            max_size=None,
            ping_interval=None,
            proxy=None,
        ).__enter__()
        self.session = ""
        self.elements: list[Any] = []

    def close(self) -> None:
        self.socket.close()

    def ask(self, message: BackMsg | None = None, page: str = "", query: str = "") -> None:
        """For a page, without waiting for it."""
        message = message or BackMsg()
        message.rerun_script.page_name, message.rerun_script.query_string = page, query
        self.socket.send(message.SerializeToString())

    def run(
        self, message: BackMsg | None = None, page: str = "", query: str = ""
    ) -> tuple[float, float]:
        """Seconds to the first chart, and to the end of the page."""
        self.ask(message, page, query)
        return self.read()

    def read(
        self, until: Callable[[Any], bool] = lambda _: False, seconds: float = 300
    ) -> tuple[float, float]:
        """To the end of the page, or to an element that `until` accepts. Times are as of `run`."""
        start, first_chart = time.perf_counter(), np.inf
        while True:
            reply = ForwardMsg.FromString(self.socket.recv(timeout=seconds))
            if reply.HasField("new_session"):
                self.session, self.elements = reply.new_session.initialize.session_id, []
            element = reply.delta.new_element
            self.elements.append(element)
            if element.HasField("exception") or (
                element.alert.format == Alert.ERROR and "could not" in element.alert.body
            ):
                raise RuntimeError(f"The page failed: {element}")
            if element.HasField("plotly_chart"):
                first_chart = min(first_chart, time.perf_counter() - start)
            if until(element) or (
                reply.HasField("script_finished")
                and reply.script_finished == reply.FINISHED_SUCCESSFULLY
            ):
                return first_chart, time.perf_counter() - start

    def upload(self, name: str, content: bytes) -> tuple[float, float]:
        return self.run(self.hand_over(name, content))

    def hand_over(self, name: str, content: bytes) -> BackMsg:
        """Returns the message that has a page take the file up."""
        ask = BackMsg()
        ask.file_urls_request.request_id, ask.file_urls_request.session_id = name, self.session
        ask.file_urls_request.file_names.append(name)
        self.socket.send(ask.SerializeToString())
        while not (reply := ForwardMsg.FromString(self.socket.recv(timeout=300))).HasField(
            "file_urls_response"
        ):
            pass
        (urls,) = reply.file_urls_response.file_urls
        files, headers = {"file": (name, content)}, {"X-Xsrftoken": self.token}
        self.http.put(self.url + urls.upload_url, files=files, headers=headers).raise_for_status()
        message = BackMsg()
        widget = message.rerun_script.widget_states.widgets.add()
        widget.id = next(e.file_uploader.id for e in self.elements if e.HasField("file_uploader"))
        widget.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(content), file_id=urls.file_id, file_urls=urls
        )
        return message

    def click(self, label: str) -> BackMsg:
        message = BackMsg()
        button = next(e.button for e in reversed(self.elements) if e.button.label == label)
        message.rerun_script.widget_states.widgets.add(id=button.id, trigger_value=True)
        return message

    def enter(self, label: str, value: float) -> BackMsg:
        """Into the number field whose label begins so."""
        message = BackMsg()
        fields = (element.number_input for element in self.elements)
        field = next(field for field in fields if field.label.startswith(label))
        message.rerun_script.widget_states.widgets.add(id=field.id, double_value=value)
        return message

    def files(self) -> dict[str, bytes]:
        """Those that came with the latest run, by name."""
        found: dict[str, bytes] = {}
        for element in self.elements:
            if piece := element.bidi_component.bytes:
                label, _, content = piece.partition(b"\n")
                name = json.loads(label)["name"]
                found[name] = found.get(name, b"") + content
        return found

    def require(self, *phrases: str) -> None:
        markup = (re.sub("<[^>]+>", "", element.html.body) for element in self.elements)
        text = " ".join([*(element.markdown.body for element in self.elements), *markup])
        text = text.replace("\\", "").replace("\u2060", "")
        if not all(phrase in text for phrase in phrases):
            raise RuntimeError(f"Expected {phrases} on a page that says: {text}")
