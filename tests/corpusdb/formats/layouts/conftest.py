import pytest

from corpusdb.formats.layouts import read_source


@pytest.fixture
def source(tmp_path):
    """Reads a folder of the given files. The audio is empty, as no layout may open it."""

    def read(files, audio="wavs/a1.wav wavs/a2.FLAC", path=".", **options):
        for name, content in (dict.fromkeys(audio.split(), "") | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_source(tmp_path / path, **options)

    return read
