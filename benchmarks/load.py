"""On loopback: 30 visitors with their own data while one more simulates, then 200 uploads.

The visitors speak Streamlit's protocol directly, since 30 browsers would measure the browsers.

python -m benchmarks.load
"""

import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any

import numpy as np
import requests
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

import reliability_core as rc
from reliability_app.render.exports import sample_csv
from reliability_core.simulation.planning import Planning
from reliability_core.wording import number
from tests.live import Server, serve

VISITORS, UPLOADS = 30, 200


class Visitor:
    def __init__(self, server: Server) -> None:
        self.url, self.http = server.url, requests.Session()
        self.http.trust_env = False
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

    def run(
        self, message: BackMsg | None = None, page: str = "", query: str = ""
    ) -> tuple[float, float]:
        """Seconds to the first chart, and to the end of the page."""
        message, start, first_chart = message or BackMsg(), time.perf_counter(), np.inf
        message.rerun_script.page_name, message.rerun_script.query_string = page, query
        self.socket.send(message.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(self.socket.recv(timeout=300))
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
            if (
                reply.HasField("script_finished")
                and reply.script_finished == reply.FINISHED_SUCCESSFULLY
            ):
                return first_chart, time.perf_counter() - start

    def upload(self, name: str, content: bytes) -> tuple[float, float]:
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
        return self.run(message)

    def require(self, *phrases: str) -> None:
        text = " ".join(element.markdown.body for element in self.elements)
        text = text.replace("\\", "").replace("\u2060", "")
        if not all(phrase in text for phrase in phrases):
            raise RuntimeError(f"Expected {phrases} on a page that says: {text}")


def own_data(k: int) -> tuple[str, bytes, list[str]]:
    """A file unlike any other visitor's, and what its pages must say."""
    data = Planning(rc.Weibull1(300, 2.3), 400 + k, 125, "random", seed=k).sample()
    beta = number(rc.fit(rc.Weibull1, data).model.beta)
    return f"fleet{k}.csv", sample_csv(data), [f"fleet{k}.csv: {400 + k} units", f"β is {beta},"]


def megabytes(server: Server) -> float:
    processes = [server.process, *server.process.children(recursive=True)]
    return sum(process.memory_info().rss for process in processes) / 1e6


def workshop(server: Server, spread: float) -> None:
    times, over, peak = defaultdict(list), threading.Event(), [0.0]
    files = [own_data(k) for k in range(VISITORS)]

    def visit(k: int) -> None:
        name, content, phrases = files[k]
        time.sleep(spread * k / VISITORS)
        with closing(Visitor(server)) as visitor:
            times["open"].append(visitor.run())
            times["upload"].append(visitor.upload(name, content))
            visitor.require(*phrases)
            times["Predict"].append(visitor.run(page="predict"))
            visitor.require(phrases[0])
            times["back to Analyse"].append(visitor.run())
            visitor.require(*phrases)
            peak[0] = max(peak[0], megabytes(server))

    def simulate() -> None:
        for _ in range(100):
            if not over.is_set():
                with closing(Visitor(server)) as visitor:
                    run = visitor.run(page="simulate", query="experiment=Discrete+or+continuous")
                    visitor.require("Synthetic data from seed")
                    times["simulation"].append(run)

    with ThreadPoolExecutor(VISITORS + 1) as pool:
        simulating = pool.submit(simulate)
        try:
            list(pool.map(visit, range(VISITORS)))
        finally:
            over.set()
        simulating.result()
    print(f"\n{VISITORS} visitors arriving over {spread:.0f} s: peak memory {peak[0]:.0f} MB")
    for step, pairs in times.items():
        first, whole = np.array(pairs).T
        chart = f"; first chart {np.median(first):.1f} s" if np.isfinite(first).all() else ""
        print(
            f"  {step}: median {np.median(whole):.1f} s, slowest {whole.max():.1f} s{chart}",
            flush=True,
        )


def uploads(server: Server) -> None:
    with closing(Visitor(server)) as visitor:
        visitor.run()
        for k in range(1, UPLOADS + 1):
            name, content, phrases = own_data(k)
            visitor.upload(name, content)
            visitor.require(*phrases)
            if k == 1 or k % 25 == 0:
                print(f"After {k} uploads: {megabytes(server):.0f} MB", flush=True)


def main() -> None:
    for work in (lambda s: workshop(s, 90), lambda s: workshop(s, 0), uploads):
        with serve() as server:
            work(server)
            if " at\n" in (log := server.log.read_text()) or "Traceback" in log:
                raise SystemExit(log)


if __name__ == "__main__":
    main()
