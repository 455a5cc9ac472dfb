"""A Speech Dispatcher of one's own, with the manual's module file and a file for a sound card."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from processes import wait_for

MODULE = Path(__file__).parents[2] / "docs" / "examples" / "corpusdb-generic.conf"
PROGRAMS = ("speech-dispatcher", "spd-say", "aplay", "curl")
SETTINGS = """AudioOutputMethod "alsa"
AudioALSADevice "null"
DefaultVolume 100
SymbolsPreproc "char"
SymbolsPreprocFile "symbols.dic"
"""


class Dispatcher:
    def __init__(self, folder, url):
        self.played, self.socket = folder / "played.raw", folder / "socket"
        self.environment = {
            "PATH": os.environ["PATH"],
            "LANG": "C.UTF-8",
            **dict.fromkeys(("HOME", "XDG_RUNTIME_DIR"), str(folder)),
            "ALSA_CONFIG_PATH": str(folder / "alsa.conf"),
            "SPEECHD_ADDRESS": f"unix_socket:{self.socket}",
            "SPEECHD_CMD": "/bin/false",  # Or spd-say might start another.
            "CORPUS_URL": url.rstrip("/"),
        }

    def say(self, *arguments):
        """The 16-bit samples that were played."""
        self.played.unlink(missing_ok=True)
        command = ["spd-say", "--wait", "-o", MODULE.stem, *arguments]
        subprocess.run(command, env=self.environment, check=True, timeout=120)
        return self.played.read_bytes() if self.played.exists() else b""


@contextmanager
def speech_dispatcher(url):
    # Not under pytest's folder, since the path of a socket must be short.
    with tempfile.TemporaryDirectory() as name:
        own = Dispatcher(folder := Path(name), url)
        (modules := folder / ".config" / "speech-dispatcher" / "modules").mkdir(parents=True)
        shutil.copy(MODULE, modules)
        (modules.parent / "speechd.conf").write_text(SETTINGS)
        (folder / "alsa.conf").write_text(
            "pcm.null { type null }\n"
            f'pcm.default {{ type file; slave.pcm null; file "{own.played}"; format raw }}'
        )
        command = ["speech-dispatcher", "--run-single", "--timeout", "0", "-C", modules.parent]
        command += ["--log-level", "1"]
        command += ["-L", folder, "-P", folder / "pid", "-c", "unix_socket", "-S", own.socket]
        with subprocess.Popen(command, env=own.environment, cwd=folder) as process:
            try:
                wait_for(own.socket.exists, process)
                yield own
            finally:
                process.terminate()
