import re
from bisect import bisect

import numpy as np

from corpusdb.cutting.cutter import cut_readings
from corpusdb.cutting.records import Reading, Track
from corpusdb.formats.subtitles import read_cues
from corpusdb.progress import SILENT
from corpusdb.text.frontend import FrontEnd
from corpusdb.workers import Workers

FOREIGN = "The committee met on a wet afternoon. Nobody had read the report. It was long."


def test_a_real_chapter_is_cut_where_its_subtitles_say(test_data, tmp_path):
    moby = test_data / "corpora" / "moby"
    cues = read_cues(moby / "subtitles" / "chapter_002.vtt", "en")
    texts = [cue.text for cue in cues]
    text = "\n\n".join([*texts[:3], FOREIGN, *texts[3:6], *texts[7:]])
    reading = Reading(text, (Track(moby / "book" / "chapter_002.mp3"),))

    (cut,) = cut_readings([reading], FrontEnd(), tmp_path, Workers(1), SILENT)

    starts, errors = [cue.start_s for cue in cues], []
    for own in cut.sentences:
        cue = cues[bisect(starts, (own.start_s + own.end_s) / 2) - 1]
        assert own.text in cue.text
        errors += [own.start_s - cue.start_s] * cue.text.startswith(own.text)
    assert np.median(np.abs(errors)) < 0.3
    found = " ".join(own.text for own in cut.sentences)
    read = re.split(r"(?<=[.?!]) ", " ".join(texts[:6] + texts[7:]))
    assert np.mean([sentence in found for sentence in read]) > 0.85
    assert [own.text for own in cut.left_out if own.reason == "not read"] == [FOREIGN]
    (gap,) = (own for own in cut.left_out if own.reason == "not in the text")
    assert np.allclose([gap.start_s, gap.end_s], [cues[6].start_s, cues[6].end_s], atol=1)
    assert not cut.is_faithful
