import subprocess
import sys

LATE_LIBRARY = """
from threadpoolctl import threadpool_info
from corpusdb.workers import Workers

def threads(_=None):
    return [pool["num_threads"] for pool in threadpool_info()]

(before,) = Workers(1).map(threads, [0])
import scipy.linalg
(after,) = Workers(1).map(threads, [0])
assert after == [1] * len(threads()) and set(before) <= {1}, (before, after)
"""


def test_a_library_that_is_loaded_between_tasks_is_held_to_one_thread_too(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    subprocess.run([sys.executable, "-c", LATE_LIBRARY], check=True)
