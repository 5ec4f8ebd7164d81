"""Downloads are tested against a server on the loopback interface."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pooch
import pytest

import erpcourse as erp
from erpcourse.io import datasets

REMOTE = "/mne-tools/mne-misc-data/d8ceb830cf0b05191dbde118e05f39a410567a8b/ERP_CORE/P3/"


@pytest.fixture
def host(tmp_path, monkeypatch):
    state = SimpleNamespace(files={"a.fif": b"first", "b.fif": b"second"}, asked=[], busy=0)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(self.path)
            content = state.files.get(self.path.removeprefix(REMOTE))
            busy = len(state.asked) <= state.busy
            self.send_response(503 if busy else 200 if content else 404)
            self.end_headers()
            self.wfile.write(content or b"")

        def log_message(self, *args):
            pass

    lines = [f"p3_mne/{n} {hashlib.sha256(c).hexdigest()}\n" for n, c in state.files.items()]
    (tmp_path / "registry.txt").write_text("".join(lines), encoding="utf-8")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setattr(datasets, "HOST", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(datasets, "REGISTRY", tmp_path / "registry.txt")
        monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
        monkeypatch.setattr(datasets, "PAUSES", (0, 0))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("ERPCOURSE_DATA", raising=False)
        monkeypatch.delenv("ERPCOURSE_OFFLINE", raising=False)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield state
        server.shutdown()


def test_downloads_once_and_repairs_the_cache(host):
    folder = erp.example_data("p3_mne")
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == host.files
    assert erp.example_data("p3_mne", download=False) == folder
    (folder / "b.fif").write_bytes(b"damaged")
    assert (erp.example_data("p3_mne") / "b.fif").read_bytes() == b"second"
    assert host.asked == [REMOTE + name for name in ["a.fif", "b.fif", "b.fif"]]


@pytest.mark.parametrize(("content", "cause", "n"), [(b"changed", "hash", 3), (None, "404", 1)])
def test_the_first_file_that_fails_stops_it(host, tmp_path, content, cause, n):
    host.files["a.fif"] = content
    with pytest.raises(FileNotFoundError, match=f"a.fif.*{cause}.*ERPCOURSE_DATA"):
        erp.example_data("p3_mne")
    assert host.asked == [REMOTE + "a.fif"] * n
    assert not list((tmp_path / "cache").rglob("*.fif"))


def test_a_busy_server_is_asked_again(host):
    host.busy = 2
    assert (erp.example_data("p3_mne") / "a.fif").read_bytes() == b"first"
    assert len(host.asked) == 4


def test_downloads_can_be_forbidden(host, monkeypatch):
    with pytest.raises(FileNotFoundError, match="github.com/mne-tools"):
        erp.example_data("p3_mne", download=False)
    monkeypatch.setenv("ERPCOURSE_OFFLINE", "1")
    with pytest.raises(FileNotFoundError, match="switched off"):
        erp.example_data("p3_mne")
    assert not host.asked


def test_a_local_copy_comes_first(host, tmp_path, monkeypatch):
    monkeypatch.setenv("ERPCOURSE_DATA", str(tmp_path))
    (tmp_path / "p3_mne").mkdir()
    (tmp_path / "p3_mne/a.fif").touch()
    with pytest.raises(FileNotFoundError, match="lacks 1 of its 2 files, such as b.fif"):
        erp.example_data("p3_mne", download=False)
    (tmp_path / "p3_mne/b.fif").touch()
    assert erp.example_data("p3_mne") == tmp_path / "p3_mne"
    assert not host.asked


def test_the_registry_matches_the_recordings(data_dir):
    entries = [line.split() for line in datasets.REGISTRY.read_text(encoding="utf-8").splitlines()]
    assert len(entries) == 5 + 160 + 2
    for name, digest in entries:
        assert hashlib.sha256((data_dir / name).read_bytes()).hexdigest() == digest
