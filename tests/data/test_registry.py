import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from helpers.data.registry import Source, download, sources

BODY = b"time,price\n" * 500


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(404 if self.path == "/missing" else 200)
        self.send_header("Content-Length", str(len(BODY)))
        self.end_headers()
        self.wfile.write({"/good": BODY, "/cut": BODY[:100]}.get(self.path, BODY.upper()))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests = 0
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def source(server, route, file="a.csv"):
    url = f"http://127.0.0.1:{server.server_port}/{route}"
    return Source(file, "test", "none", hashlib.sha256(BODY).hexdigest(), url)


def test_downloads_once_and_mends_a_damaged_file(server, tmp_path):
    for _ in range(2):
        assert download([source(server, "good")], tmp_path) == {}
    assert server.requests == 1
    (tmp_path / "a.csv").write_bytes(b"damaged")
    download([source(server, "good")], tmp_path)
    assert (tmp_path / "a.csv").read_bytes() == BODY


@pytest.mark.parametrize("route", ["corrupt", "cut", "missing"])
def test_a_bad_download_is_refused_and_leaves_the_cache_usable(server, tmp_path, route):
    failures = download([source(server, route), source(server, "good", "b.csv")], tmp_path)
    assert list(failures) == ["a.csv"]
    assert [path.name for path in tmp_path.iterdir()] == ["b.csv"]
    assert download([source(server, "good")], tmp_path) == {}


def test_every_source_is_pinned_to_a_commit():
    for entry in sources().values():
        assert entry.url.startswith("https://")
        assert len(entry.url.split("/")[5]) == 40
        assert len(entry.sha256) == 64
