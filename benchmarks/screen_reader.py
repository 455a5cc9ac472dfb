"""From a call of spd-say until all its speech has reached ALSA, by the manual's module file.

python benchmarks/screen_reader.py CORPUS
"""

import string
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from speech_dispatcher import speech_dispatcher

SENTENCES = Path(__file__).with_name("tuning-sentences.txt").read_text().splitlines()[:26]
CALLS = {
    "a letter": [("-c", letter) for letter in string.ascii_lowercase],
    "a sentence": [(line.partition("|")[2],) for line in SENTENCES],
}
SETTLE_S = 8
"""For the server to ready its voice."""


def main() -> None:
    command = [sys.executable, "-m", "corpusdb.cli", "serve", "--port", "0", "--db", sys.argv[1]]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with speech_dispatcher(server.stdout.readline().strip()) as dispatcher:
                time.sleep(SETTLE_S)
                dispatcher.say("Ready.")
                for name, calls in CALLS.items():
                    times = []
                    for arguments in calls:
                        started = time.perf_counter()
                        if not dispatcher.say(*arguments):
                            sys.exit(f"nothing was played for {arguments}")
                        times.append(1000 * (time.perf_counter() - started))
                    print(f"{name}: median {median(times):.0f} ms, worst {max(times):.0f} ms")
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
