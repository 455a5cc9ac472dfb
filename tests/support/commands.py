"""Two ways to run `corpus` to its end, for the fixtures `run` and `run_here`."""

import io
import json
import os
import subprocess
import sys
from contextlib import chdir, nullcontext
from unittest.mock import patch

from corpusdb.cli import main


class Command:
    """Runs `corpus` in a process of its own, and fails on a traceback or another exit status."""

    prefix = (sys.executable, "-m", "corpusdb.cli")

    def __call__(self, *arguments, status=0, **options):
        result = self._run(list(map(str, arguments)), **options)
        assert "Traceback" not in result.stderr, result.stderr
        assert result.returncode == status, result.stderr
        return result

    def json(self, *arguments):
        return json.loads(self(*arguments, "--format", "json").stdout)

    def _run(self, arguments, **options):
        command = [*self.prefix, *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8", **options)


class CommandHere(Command):
    """Runs it in the test's process, with no input. What native code prints is not caught."""

    def _run(self, arguments, cwd="."):
        stdin, stdout, stderr = (io.TextIOWrapper(io.BytesIO(), "utf-8") for _ in range(3))
        argv, status = ["corpus", *arguments], 0
        with (
            chdir(cwd),
            patch.dict(os.environ),
            patch.multiple(sys, argv=argv, stdin=stdin, stdout=stdout, stderr=stderr),
            # These would change the process for good.
            patch.multiple(
                main,
                signals_interrupt=nullcontext,
                hide_pandas=lambda: None,
                _leave_ascii_locale=lambda: None,
            ),
            patch("gc.freeze"),
        ):
            try:
                main.main()
            except SystemExit as end:
                status = end.code or 0
        stdout.seek(0)
        stderr.seek(0)
        return subprocess.CompletedProcess(argv, status, stdout.read(), stderr.read())
