from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile

from corpusdb.errors import CorpusError
from corpusdb.recording.takes import Stage, TakeFolder

LEVELS = np.array([0, 1, -1, 12345, -20000, 32767, -32768])


@pytest.fixture
def folder(tmp_path):
    with (own := TakeFolder(tmp_path / "takes")).held():
        yield own


@pytest.mark.parametrize(
    ("samples", "subtype", "levels"),
    [
        (LEVELS / 32768, "PCM_16", LEVELS << 16),
        (LEVELS / np.where(LEVELS > 0, 32767, 32768), "PCM_16", LEVELS << 16),
        ((LEVELS * 256 + 77) / 2**23, "PCM_24", (LEVELS * 256 + 77) << 8),
    ],
)
def test_a_take_keeps_every_bit(folder, samples, subtype, levels):
    take = folder.save("a.1", "Hello.", samples.astype(np.float32), 48000)
    assert (take.name, soundfile.info(take.audio).subtype) == ("a.1", subtype)
    assert soundfile.read(take.audio, dtype="int32")[0].tolist() == levels.tolist()


def test_a_crash_in_any_move_loses_no_sound_and_no_words(folder, monkeypatch):
    """Two takes of one name go all the way, and each rename in turn is the last."""
    replace, renames = Path.replace, []

    def dying(path, target):
        renames.append(path)
        if len(renames) > allowed:
            raise KeyboardInterrupt
        return replace(path, target)

    for allowed in range(20):
        own = TakeFolder(folder.path / str(allowed))
        with own.held():
            takes = [own.save("a", f"Take {n}.", LEVELS / 2 ** (15 + n), 8000) for n in (1, 2)]
            sounds = {take.text: take.audio.read_bytes() for take in takes}
            renames.clear()
            with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
                patch.setattr(Path, "replace", dying)
                for take in takes:
                    for stage in (Stage.WAITING, Stage.JOINING, Stage.KEPT):
                        take = own.move(take, stage)
        with own.held():
            found = [take for stage in Stage for take in own.takes(stage)]
            assert sorted((t.text, t.audio.read_bytes()) for t in found) == sorted(sounds.items())
            assert len(list(own.path.glob("*ing/*"))) == 2 * len(list(own.path.glob("*ing/*.flac")))
    assert [take.text for take in own.takes(Stage.KEPT)] == ["Take 2."]


def test_one_recorder_at_a_time(folder):
    with (
        pytest.raises(CorpusError, match="another `corpus record`"),
        TakeFolder(folder.path).held(),
    ):
        pass
