import os
import subprocess

from sound_card import file_as_sound_card


def test_a_line_is_played_and_piped_while_the_input_is_open(run, shared_db, tmp_path):
    played = tmp_path / "played.raw"
    with subprocess.Popen(
        [*run.prefix, "synth", "-", "--play", "--out", "-", "--db", shared_db],
        env=os.environ | file_as_sound_card(played),
        **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
    ) as process:
        process.stdin.write(b"Good night\n")
        process.stdin.flush()
        assert process.stdout.read(44).startswith(b"RIFF")
        process.stdin.write(b"bell\x07\n")
        process.stdin.close()
        piped, messages = process.stdout.read(), process.stderr.read().decode()
    assert process.returncode == 1
    assert "error: standard input, line 2: not plain text" in messages
    assert len(piped) > 10_000
    # The device is given silence whenever it has to wait.
    assert played.read_bytes().replace(b"\0", b"") == piped.replace(b"\0", b"")
