"""The tutorial's commands, in order. Only their ports are changed."""

import csv
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import soundfile
from processes import started
from recording import recording
from sound_card import file_as_sound_card
from speech import SENTENCES, write_source

from corpusdb.curation.prompts import shipped_pool

TUTORIAL = (Path(__file__).parents[1] / "docs/tutorial.md").read_text(encoding="utf-8")
COMMANDS = [
    command
    for block in re.findall(r"^```sh\n(.*?)\n```$", TUTORIAL, re.MULTILINE | re.DOTALL)
    for command in re.split(r"\n(?! )", block)
]


def read_aloud(arguments, folder):
    """eSpeak reads the first sentences. Its takes are kept, though it is no person."""
    lines = shipped_pool("en").read_text(encoding="utf-8").splitlines()[:6]
    texts = [line.partition("|")[2] for line in lines]
    sounds = sorted(write_source(folder / "reader", texts).glob("wavs/*"))
    with recording(*arguments, "--port", 0, cwd=folder) as server:
        assert server.standing()["text"] == texts[0]
        for text, sound in zip(texts, sounds, strict=True):
            server.take(text, *soundfile.read(sound), keep=True).raise_for_status()
        server.process.terminate()
        assert server.process.wait() == 0


@pytest.mark.usefixtures("brief_training")
def test_the_tutorial_leads_to_a_mended_voice_that_another_program_uses(
    run, shared_source, tmp_path
):
    (tmp_path / "recordings").mkdir()
    for sound, text in zip(sorted(shared_source.glob("wavs/*"))[:4], SENTENCES, strict=False):
        Path(shutil.copy(sound, tmp_path / "recordings")).with_suffix(".txt").write_text(text)
    played, printed, link = tmp_path / "played.raw", {}, ""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    variables = {"PATH": path, "no_proxy": "*"} | file_as_sound_card(played)
    place = {"cwd": tmp_path, "env": os.environ | variables}
    with ExitStack() as servers:
        for command in COMMANDS:
            played.unlink(missing_ok=True)
            match shlex.split(command):
                case ["corpus", "record", *arguments]:
                    read_aloud(arguments, tmp_path)
                case ["corpus", "serve", *arguments]:
                    ports = ("--port", 0, "--wyoming", 0)
                    server = servers.enter_context(started("serve", *arguments, *ports, **place))
                    link = server.stdout.readline().strip()
                case ["corpus", *arguments]:
                    printed[command] = run(*arguments, **place).stdout
                case _:
                    own = command.replace("http://127.0.0.1:8765/", link)
                    subprocess.run(own, shell=True, check=True, **place)
            if "--play" in command:
                assert len(played.read_bytes().replace(b"\0", b"")) > 10_000

    assert printed["corpus lexicon show Saoirse"] in TUTORIAL
    assert "s iy1 r sh ax0" in printed["corpus log"]
    assert run.json("sql", "--db", tmp_path / "corpus.db", "SELECT count(*) n FROM utterances") == [
        {"n": 6}
    ]
    for name in ("message.mp3", "door.wav", "new.wav"):
        assert soundfile.info(tmp_path / name).duration > 1
    with (tmp_path / "vowels.csv").open(encoding="utf-8-sig") as file:
        assert 200 < float(next(csv.DictReader(file))["f1"]) < 1000
