import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def test_data():
    """The folder of real speech and label files."""
    if "CORPUS_TEST_DATA" not in os.environ:
        pytest.skip("CORPUS_TEST_DATA is not set")
    return Path(os.environ["CORPUS_TEST_DATA"])
