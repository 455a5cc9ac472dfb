import shutil
from pathlib import Path

import pytest

RELEASED = ("0001",)


@pytest.fixture(params=RELEASED)
def released(request, tmp_path):
    archive = Path(__file__).with_name("released") / f"{request.param}.tar.xz"
    shutil.unpack_archive(archive, tmp_path, filter="data")
    return tmp_path / f"{request.param}.db"
