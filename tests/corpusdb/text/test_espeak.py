import subprocess
import sys

import espeakng_loader
import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a short name for any folder")
def test_data_under_a_long_path(tmp_path):
    (link := tmp_path / ("x" * 200)).symlink_to(espeakng_loader.get_data_path())
    script = (
        "import espeakng_loader, sys\n"
        "espeakng_loader.get_data_path = lambda: sys.argv[1]\n"
        "from corpusdb.text import espeak\n"
        "print(*espeak.phonemize('sol', espeak.voices()['es']))"
    )
    said = subprocess.check_output([sys.executable, "-X", "utf8", "-c", script, link])
    assert said.decode() == "s ˈo l\n"
