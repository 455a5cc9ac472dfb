import json
from contextlib import ExitStack

import pytest
from corpora import contents, files
from processes import started, wait_for

from corpusdb import workers
from corpusdb.ingestion.pipeline import Options, run_ingest
from corpusdb.store.check import check

pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def test_a_cluster_gives_what_one_process_gives_even_if_a_worker_dies(
    run, shared_source, shared_db, tmp_path
):
    db, found = tmp_path / "db", tmp_path / "scheduler.json"
    lines = "".join(f"a{number}|A cup.\n" for number in range(100)) + "b|Five cats.\n"
    (tmp_path / "lines.txt").write_text(lines)
    batch = ("synth", "--batch", tmp_path / "lines.txt", "--db", shared_db, "--out")
    with ExitStack() as stack:

        def dask(*arguments):
            command = started(*arguments, *LOOPBACK, module="dask", cwd=tmp_path)
            return stack.enter_context(command)

        scheduler = dask("scheduler", "--port", 0, "--scheduler-file", found)
        wait_for(lambda: found.exists() and found.read_text().endswith("}"), scheduler)
        address = json.loads(found.read_text())["address"]
        worker = ("worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        doomed = dask(*worker)
        assert any("Registered to" in line for line in doomed.stderr)
        with started(
            "ingest", shared_source, "--no-train", "--scheduler", address, "--db", db
        ) as job:
            # Only this worker can be writing, and shards remain to be written.
            wait_for(lambda: any(db.glob("shards/*")), job)
            doomed.kill()
            assert not (db / "CURRENT").exists()
            dask(*worker)
            assert job.wait(300) == 0, job.stderr.read()
        run(*batch, tmp_path / "far", "--scheduler", address)
    assert (contents(db), check(db)) == (contents(shared_db), [])
    run(*batch, tmp_path / "near", "--jobs", 1)
    assert len(files(tmp_path / "far")) == 102
    assert files(tmp_path / "far") == files(tmp_path / "near")


@pytest.mark.parametrize(("asked", "used"), [(None, 1), (3, 3)])
def test_a_small_ingest_starts_workers_only_if_asked(db, source, monkeypatch, asked, used):
    monkeypatch.setattr(workers, "available_cores", lambda: 4)
    with workers.Workers(asked) as pool:
        run_ingest(source, db, Options(), pool)
    assert pool.jobs == used
