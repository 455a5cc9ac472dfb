from ctypes.util import find_library

import pytest


def file_as_sound_card(path):
    """The variables under which a process plays into this file. Skips the test if it cannot."""
    if not (find_library("portaudio") and find_library("asound")):
        pytest.skip("needs PortAudio on ALSA")
    (settings := path.with_suffix(".conf")).write_text(
        f'pcm.default {{ type file; slave.pcm {{ type null }} file "{path}"; format raw }}'
    )
    return {"ALSA_CONFIG_PATH": str(settings)}
