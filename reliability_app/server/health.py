"""A container's health check: python -m reliability_app.server.health

It runs in a process of its own, which sees neither the server's flags nor its settings. So the
server notes its URL in the file that DEMANDLIFE_URL_FILE names, and the check asks there.
"""

import os
import ssl
import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import Path
from urllib.parse import quote, urlsplit

URL_FILE = "DEMANDLIFE_URL_FILE"
_LOOPBACK_FOR = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}
_SECONDS_TO_ANSWER = 4


def local_url(address: str, port: int | str, base_path: str, tls: bool) -> str:
    """Where this machine reaches a server that has these settings."""
    host = _LOOPBACK_FOR.get(address, address)
    if ":" in host:
        host = f"[{host}]"
    scheme = "https" if tls else "http"
    return f"{scheme}://{host}:{port}/{quote(base_path.strip('/'))}".rstrip("/")


def note_the_url() -> None:
    """For the server to call, once its port is bound."""
    if not (file := os.environ.get(URL_FILE)):
        return
    from streamlit import get_option

    url = local_url(
        get_option("server.address") or "",
        get_option("server.port"),
        get_option("server.baseUrlPath") or "",
        tls=bool(get_option("server.sslCertFile")),
    )
    try:
        Path(file).write_text(url, encoding="utf-8")
    except OSError as error:
        print(
            f"demandlife: cannot write {file} ({error.strerror}), so the health check will follow "
            f"only the STREAMLIT_SERVER_* variables. Set {URL_FILE} to a file that can be written.",
            file=sys.stderr,
        )


def server_url() -> str:
    """As the server noted it, or else as the environment implies."""
    try:
        return Path(os.environ[URL_FILE]).read_text(encoding="utf-8")
    except (KeyError, OSError):
        return local_url(
            os.environ.get("STREAMLIT_SERVER_ADDRESS", ""),
            os.environ.get("STREAMLIT_SERVER_PORT") or 8501,
            os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH", ""),
            tls=bool(os.environ.get("STREAMLIT_SERVER_SSL_CERT_FILE")),
        )


def _connection(scheme: str, place: str) -> HTTPConnection:
    if scheme == "http":
        return HTTPConnection(place, timeout=_SECONDS_TO_ANSWER)
    # The certificate is for the server's public name, and nothing secret is sent.
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return HTTPSConnection(place, timeout=_SECONDS_TO_ANSWER, context=context)


def healthy() -> bool:
    """If not, it prints why, which `docker inspect` shows."""
    url = f"{server_url()}/_stcore/health"
    try:
        address = urlsplit(url)
        with closing(_connection(address.scheme, address.netloc)) as server:
            server.request("GET", address.path)
            response = server.getresponse()
            if response.read() == b"ok":
                return True
            problem = f"status {response.status}, and no 'ok'"
    except (OSError, HTTPException, ValueError) as error:
        problem = str(error)
    print(f"{url} is not healthy: {problem}", file=sys.stderr)
    return False


if __name__ == "__main__":
    sys.exit(0 if healthy() else 1)
