import pytest


@pytest.mark.parametrize("old", ["", "/old/", "C:\\old\\"])
def test_another_folders_file_is_not_taken_for_a_missing_one(source, old):
    rows = f"{old}ann/1.wav|One.\n{old}bob/2.wav|Two."
    found = source({"metadata.csv": rows}, "ann/1.wav ann/2.wav")
    assert [own.text for own in found.recordings] == ["One."]
    assert "audio is missing" in found.rejects[0].reason


def test_nor_is_that_of_a_corpus_further_up(source):
    rows = "wavs/1.wav|One.\nwavs/2.wav|Two."
    found = source({"new/metadata.csv": rows}, "new/wavs/1.wav wavs/2.wav", "new")
    assert [own.text for own in found.recordings] == ["One."]


@pytest.mark.parametrize(("folder", "is_guess"), [("ann", False), ("day", True), ("wavs", True)])
def test_moved_audio_is_found(source, folder, is_guess):
    rows = "/old/ann/1.wav|One.\n/old/ann/2.wav|Two."
    found = source({"metadata.csv": rows}, f"{folder}/1.wav {folder}/2.wav")
    assert (len(found.recordings), found.rejects) == (2, ())
    assert any("have moved" in note for note in found.warnings) == is_guess
