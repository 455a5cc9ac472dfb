"""`corpus record` in the background, and a person's part in it."""

import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import numpy as np
from processes import started, wait_for


class Recorder(httpx.Client):
    def standing(self):
        return self.get("/api/record").raise_for_status().json()

    def take(self, text, samples, rate, **options):
        return self.post(
            "/api/record/takes",
            params={"text": text, "rate": rate, **options},
            content=np.asarray(samples, "<f4").tobytes(),
            headers={"Content-Type": "application/octet-stream"},
        )

    def settled(self):
        """The standing, once no take is waiting."""
        wait_for(lambda: time.sleep(0.2) or not self.standing()["waiting"], self.process)
        return self.standing()


@contextmanager
def recording(*arguments, **options):
    with started("record", *arguments, **options) as process:
        link = process.stdout.readline().partition("#")[0]
        assert link, process.stderr.read()
        with Recorder(base_url=link, timeout=120, trust_env=False) as own:
            own.process, own.link, own.folder = process, link, Path(own.standing()["folder"])
            yield own
