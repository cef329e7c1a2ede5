"""Downloads, against a server on loopback that fails in the ways real hosts do."""

import datetime
import gzip
import hashlib
import io
import ssl
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import trustme

from msrank.datasets import download as module
from msrank.datasets.download import Patience, download
from msrank.errors import InputError

with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
    archive.writestr("ratings.csv", np.random.default_rng(0).bytes(50_000))
FILE = buffer.getvalue()
SHA256 = hashlib.sha256(FILE).hexdigest()
BODIES = {
    "html": b"<!DOCTYPE html><title>Sign in</title>",
    "truncated": FILE[:-100],
    "corrupt": FILE[:999] + bytes([FILE[999] ^ 1]) + FILE[1000:],
    "empty": b"",
}


class Handler(BaseHTTPRequestHandler):
    """Takes its next behaviour from `server.script`, and repeats the last."""

    def do_GET(self):
        script = self.server.script
        action = script.pop(0) if len(script) > 1 else script[0]
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.server.seen.append((self.path, start))
        if isinstance(action, int):
            self.send_response(action)
            self.send_header("Location", "/moved")
            return self.end_headers()
        body = BODIES.get(action, FILE)
        tag = '"new"' if action == "changed" else '"old"'
        ranged = start and action != "ignore range" and self.headers.get("If-Range", tag) == tag
        start = start // 2 if action == "wrong range" else start
        self.send_response(206 if ranged else 200)
        if ranged:
            self.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
            body = body[start:]
        if action == "encoded":
            body = gzip.compress(body)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("ETag", tag)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: {"drop": 7000, "stall": 7000, "drop at once": 0}.get(action)])
        if action == "stall":
            self.server.over.wait(10)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def host(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.seen, server.waits, server.over = [], [], threading.Event()
    server.target = tmp_path / "file.zip"
    monkeypatch.setattr(module.time, "sleep", server.waits.append)
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))

    def fetch(*script, paths=("a",), size=None, sha256=None, scheme="http"):
        server.script = list(script)
        if not thread.is_alive():
            thread.start()
        urls = [f"{scheme}://127.0.0.1:{server.server_port}/{path}" for path in paths]
        download(urls, server.target, tmp_path / "by hand.zip", size, sha256, Patience(3, 1, 1))
        assert server.target.read_bytes() == FILE
        assert [path.name for path in tmp_path.glob("file*")] == ["file.zip"]
        return [start for _, start in server.seen]

    server.fetch = fetch
    yield server
    server.over.set()
    if thread.is_alive():
        server.shutdown()
    server.server_close()


@pytest.mark.parametrize(
    ("script", "starts"),
    [
        (["ok"], [0]),
        (["encoded"], [0]),
        ([302, "ok"], [0, 0]),
        (["drop", "ok"], [0, 7000]),
        (["stall", "ok"], [0, 7000]),
        (["drop"], list(range(0, len(FILE), 7000))),  # more drops than attempts, but each gets further
        (["drop", "ignore range"], [0, 7000]),
        (["drop", "changed"], [0, 7000]),
        (["drop", "wrong range", "ok"], [0, 7000, 0]),
        (["drop", 416, "ok"], [0, 7000, 0]),
        (["corrupt", "ok"], None),
    ],
    ids=str,
)
def test_recovers(host, script, starts):
    if starts:
        assert host.fetch(*script, size=len(FILE), sha256=SHA256) == starts
    else:
        host.fetch(*script, paths="ab")
        assert [path for path, _ in host.seen] == ["/a", "/b"]


def test_backs_off_and_then_takes_the_next_address(host):
    host.fetch(503, 429, 500, "ok", paths="ab")
    assert host.waits == [1, 2] and [path for path, _ in host.seen] == ["/a", "/a", "/a", "/b"]


def test_a_later_run_resumes_and_a_whole_file_is_not_fetched_again(host):
    with pytest.raises(InputError):
        host.fetch("drop", 404)
    assert host.fetch("ok") == host.fetch(404) == [0, 7000, 7000]


@pytest.mark.parametrize(
    ("action", "known", "cause"),
    [
        (403, {}, "HTTP 403"),
        (404, {}, "HTTP 404"),
        (302, {}, "redirects"),
        ("drop at once", {}, "connection dropped"),
        ("html", {}, "HTML page"),
        ("empty", {}, "0 bytes"),
        ("truncated", {}, "truncated or damaged"),
        ("truncated", {"size": len(FILE)}, f"not {len(FILE):,}"),
        ("corrupt", {}, "damaged"),
        ("corrupt", {"sha256": SHA256}, "checksum"),
    ],
)
def test_fails_with_cause_address_and_remedy(host, action, known, cause):
    with pytest.raises(InputError, match=rf"127.0.0.1:\d+/a: .*{cause}.*put it at .*by hand.zip"):
        host.fetch(action, **known)
    assert not host.target.exists()


@pytest.mark.parametrize("expired", [False, True])
def test_certificates_are_checked(host, tmp_path, monkeypatch, expired):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "authority.pem"))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    end = datetime.datetime(2020 if expired else 2999, 1, 1)
    authority.issue_cert("127.0.0.1", not_after=end).configure_cert(context)
    host.socket = context.wrap_socket(host.socket, server_side=True)
    if expired:
        with pytest.raises(InputError, match="certificate has expired"):
            host.fetch("ok", scheme="https")
        assert not host.seen and not host.target.exists()
    else:
        assert host.fetch("ok", scheme="https") == [0]


def test_an_unreachable_host_is_given_up_soon(host):
    with pytest.raises(InputError, match="no network"):
        download(["http://127.0.0.1:9/a"], host.target, host.target, None, None, Patience(50, 1, 2))
    assert host.waits == [2]
