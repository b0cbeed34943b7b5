"""A container's health check: python -m reliability_app.server.health"""

import os
import sys
from http.client import HTTPConnection


def healthy() -> bool:
    prefix = os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH", "").strip("/")
    server = HTTPConnection(
        "127.0.0.1", int(os.environ.get("STREAMLIT_SERVER_PORT", 8501)), timeout=4
    )
    try:
        server.request("GET", "/" + "/".join(filter(None, [prefix, "_stcore/health"])))
        return server.getresponse().read() == b"ok"
    except OSError:
        return False


if __name__ == "__main__":
    sys.exit(0 if healthy() else 1)
