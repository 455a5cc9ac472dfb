import gzip
import hashlib
import io
import sys
import tarfile
import threading
import zlib
from dataclasses import replace
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock
from G722 import G722

from corpusdb.errors import CorpusError
from corpusdb.fetch import DATASETS, downloads, fetch
from corpusdb.formats.audio import read_audio
from corpusdb.formats.layouts import read_source

TONE = (np.sin(np.arange(8000) * 2 * np.pi * 440 / 16_000) * 8000).astype(np.int16)
TRANSCRIPT = b"""; Sounds: a list
digits/1: one [1]
digits-1: ...press # or *. (a tone plays)
beep: beep
note: <nothing is said>
silence/1: one second
absent: Not recorded.
"""
PROMPTS = [("digits-1", "one"), ("digits-1_", "press pound or star.")]
SOUNDS = {
    f"{name}.g722": G722(16_000, 64_000).encode(TONE)
    for name in ("digits/1", "digits-1", "beep", "note", "silence/1", "unlisted")
}
VOICE = {"voice/etc/txt.done.data": b'( a "Hi." )', "voice/wav/a.wav": b""}
FAKE_APT = """\
import pathlib, shutil, sys
here = pathlib.Path(__file__).parent
with open(here / "calls", "a") as log:
    print(*sys.argv[1:], file=log)
if "download" in sys.argv:
    if not any("Dir::State::Lists" in word for word in sys.argv):
        sys.exit("E: Unable to locate package")
    for name in sys.argv[sys.argv.index("download") + 1 :]:
        shutil.copy(here / f"{name}.deb", ".")
"""
FAKE_DPKG = "import sys; sys.stdout.buffer.write(open(sys.argv[2], 'rb').read())"


def tar(files):
    """A text stands for a symbolic link to it."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            if isinstance(data, str):
                member.type, member.linkname, data = tarfile.SYMTYPE, data, b""
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        """Each of `mishaps` is a status, or the number of bytes after which to break off."""
        server = self.server
        server.requests += 1
        mishap = server.mishaps.pop(0) if server.mishaps else None
        tag = f'"{zlib.crc32(server.body)}"' if server.has_tags else None
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        if not server.has_ranges or self.headers.get("If-Range") not in (None, tag):
            start = 0
        server.starts.append(start)
        status = 404 if not server.body else 416 if start >= len(server.body) else 206
        self.send_response(
            mishap
            if isinstance(mishap, HTTPStatus)
            else status
            if start or not server.body
            else 200
        )
        self.send_header("Content-Length", str(len(server.body[start:])))
        if start:
            size = len(server.body)
            self.send_header("Content-Range", f"bytes {start}-{size - 1}/{size}")
        if tag:
            self.send_header("ETag", tag)
        self.end_headers()
        self.wfile.write(server.body[start:][:mishap])

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    """Every corpus comes from this server, and the real apt is out of reach."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(downloads, "WAITS_S", (0, 0))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.requests, server.starts = tar(VOICE), 0, []
        server.mishaps, server.has_ranges, server.has_tags = [], True, True
        url = f"http://127.0.0.1:{server.server_port}/corpus.tar.gz"
        for name, dataset in DATASETS.items():
            monkeypatch.setitem(DATASETS, name, replace(dataset, url=url, sha256=None))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def apt(tmp_path):
    for name, code in (("apt-get", FAKE_APT), ("dpkg-deb", FAKE_DPKG)):
        (tmp_path / "bin" / name).write_text(f"#!{sys.executable} -S\n{code}")
        (tmp_path / "bin" / name).chmod(0o755)
    return tmp_path / "bin"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def texts(fetched):
    source = read_source(fetched.path, fetched.lang)
    assert (source.rejects, source.warnings) == ((), ())
    return [(recording.name, recording.text) for recording in source.recordings]


def test_asterisk_from_its_own_download(server, tmp_path):
    server.body = tar(SOUNDS | {"core-sounds-en.txt": TRANSCRIPT})
    fetched = fetch("asterisk-en", tmp_path / "out")
    assert texts(fetched) == PROMPTS
    assert "CC BY-SA 3.0" in fetched.credit
    assert fetched.credit in (fetched.path / "CREDITS").read_text()
    audio = read_audio(fetched.path / "wavs/digits-1.wav")
    assert (audio.rate, len(audio.samples)) == (16_000, len(TONE))
    assert np.abs(np.fft.rfft(audio.samples, 16_000)).argmax() == 440


def test_asterisk_from_apt_with_private_lists(server, apt, tmp_path):
    documents = {"./doc/core-sounds-en.txt.gz": gzip.compress(TRANSCRIPT), "./doc/copyright": b"C"}
    (apt / "asterisk-core-sounds-en.deb").write_bytes(tar(documents))
    sounds = {f"./sounds/en/{name}": data for name, data in SOUNDS.items()}
    (apt / "asterisk-core-sounds-en-g722.deb").write_bytes(tar(sounds))
    fetched = fetch("asterisk-en", tmp_path / "out")
    assert (texts(fetched), server.requests) == (PROMPTS, 0)
    assert (fetched.path / "COPYING").read_text() == "C"
    (update,) = (call for call in (apt / "calls").read_text().splitlines() if "update" in call[-6:])
    assert f"Dir::State::Lists={tmp_path / 'out'}" in update


def test_the_download_serves_when_apt_fails(apt, tmp_path):
    assert texts(fetch("festvox-ru", tmp_path / "out")) == [("a", "Hi.")]


def test_a_finished_fetch_is_not_repeated(server, tmp_path):
    digest = hashlib.sha256(server.body).hexdigest()
    DATASETS["arctic-slt"] = replace(DATASETS["arctic-slt"], sha256=digest)
    first = fetch("arctic-slt", tmp_path / "out")
    (first.path / "etc/txt.done.data").write_text('( a "Corrected." )')
    assert texts(fetch("arctic-slt", tmp_path / "out")) == [("a", "Corrected.")]
    assert server.requests == 1
    assert names(first.path) == [".fetched", "CREDITS", "etc", "wav"]
    with pytest.raises(CorpusError, match="already holds arctic-slt"):
        fetch("ljspeech", first.path)


def test_a_fetch_cut_while_moving_resumes(server, tmp_path, monkeypatch):
    rename = Path.rename

    def interrupt(path, target):
        if path.name == "wav":
            raise KeyboardInterrupt
        return rename(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "rename", interrupt)
        fetch("arctic-slt", tmp_path / "out")
    assert (texts(fetch("arctic-slt", tmp_path / "out")), server.requests) == ([("a", "Hi.")], 1)


def test_a_users_files_are_left_alone(tmp_path):
    (tmp_path / "CREDITS").write_text("mine")
    with pytest.raises(CorpusError, match="already holds other files"):
        fetch("ljspeech", tmp_path)
    with pytest.raises(CorpusError, match="could not fetch into"):
        fetch("ljspeech", tmp_path / "CREDITS")
    assert (tmp_path / "CREDITS").read_text() == "mine"


def test_a_second_fetch_is_told_and_leaves_the_lock(tmp_path):
    with FileLock(tmp_path / "out/.fetch.lock"):
        for _ in range(2):
            with pytest.raises(CorpusError, match="another fetch"):
                fetch("ljspeech", tmp_path / "out")


@pytest.mark.parametrize(
    ("body", "sha256", "message"),
    [
        (b"", None, "could not download .* Not Found"),
        (tar(VOICE), "0" * 64, "checksum"),
        (b"<html>Log in</html>", None, "not a whole tar"),
        (tar({"README": b""}), None, "no list of utterances"),
        (tar({"../../../escaped": b""}), None, "unsafe path"),
    ],
    ids=range(5),
)
def test_a_failed_fetch_leaves_nothing(server, tmp_path, body, sha256, message):
    server.body = body
    DATASETS["ljspeech"] = replace(DATASETS["ljspeech"], sha256=sha256)
    with pytest.raises(CorpusError, match=message):
        fetch("ljspeech", tmp_path / "out")
    assert names(tmp_path) == ["bin"]


@pytest.mark.parametrize(
    ("mishaps", "has_ranges", "starts"),
    [
        ([20, 20, 20, 20], True, [0, 20, 40, 60, 80]),
        ([20, HTTPStatus.SERVICE_UNAVAILABLE], True, [0, 20, 20]),
        ([20, HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE], True, [0, 20, 0]),
        ([20, 40], False, [0, 0, 0]),
    ],
)
def test_a_download_is_retried_and_resumed(server, tmp_path, mishaps, has_ranges, starts):
    server.mishaps, server.has_ranges = mishaps, has_ranges
    assert texts(fetch("arctic-slt", tmp_path / "out")) == [("a", "Hi.")]
    assert server.starts == starts
    assert names(tmp_path / "out") == [".fetched", "CREDITS", "etc", "wav"]


@pytest.mark.parametrize(
    ("is_changed", "has_tags", "has_checksum", "starts"),
    [
        (False, True, False, [50]),
        (True, True, False, [0]),
        (False, False, True, [50]),
        (True, False, True, [50, 0]),
        (True, False, False, [0]),
    ],
)
def test_a_later_run_resumes_only_the_same_file(
    server, tmp_path, is_changed, has_tags, has_checksum, starts
):
    final = tar(VOICE | {"voice/etc/txt.done.data": b'( a "Bye." )'})
    digest = hashlib.sha256(final).hexdigest() if has_checksum else None
    DATASETS["ljspeech"] = replace(DATASETS["ljspeech"], sha256=digest)
    server.body = final[::-1] if is_changed else final
    server.mishaps, server.has_tags = [50, 0, 0, 0], has_tags
    with pytest.raises(CorpusError, match="broke off"):
        fetch("ljspeech", tmp_path / "out")
    server.body, server.mishaps, server.starts = final, [], []
    assert texts(fetch("ljspeech", tmp_path / "out")) == [("a", "Bye.")]
    assert server.starts == starts


def test_an_archive_outlives_an_interruption(server, tmp_path, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(tarfile, "open", interrupt)
        fetch("arctic-slt", tmp_path / "out")
    assert (texts(fetch("arctic-slt", tmp_path / "out")), server.requests) == ([("a", "Hi.")], 1)


def test_links_in_an_archive_are_not_followed(server, tmp_path):
    server.body = tar(VOICE | {"voice/link": str(tmp_path), "voice/link/escaped": b""})
    fetch("arctic-slt", tmp_path / "out")
    assert names(tmp_path) == ["bin", "out"]


def test_no_network(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(CorpusError, match="check the network"):
        fetch("ljspeech", tmp_path / "out")


def test_an_unknown_name_lists_the_known(tmp_path):
    with pytest.raises(CorpusError, match=r"'arctic'.*arctic-slt"):
        fetch("arctic", tmp_path)
