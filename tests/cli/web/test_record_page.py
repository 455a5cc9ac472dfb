"""Real speech goes through Chromium's microphone into a new corpus."""

import time

import numpy as np
import pytest
import soundfile
from browser import Page, open_chromium
from processes import have_ended, wait_for, workers_of
from recording import recording

import corpusdb

WATCH_MICROPHONE = """
const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
navigator.mediaDevices.getUserMedia = async (wishes) => (window.stream = await open(wishes));
"""


class Speaker:
    def __init__(self, page, microphone, sounds):
        self.page, self.microphone, self.sounds = page, microphone, sounds

    @property
    def shown(self):
        return self.page.until(lambda: self.page.find(".sentence").text)

    def read(self, text, gain=1):
        """Chromium plays the file from its start whenever the microphone is opened."""
        samples, rate = self.sounds[text]
        samples = np.pad(gain * samples, [(rate // 2, 0), (0, 0)]).clip(-1, 1)
        soundfile.write(self.microphone, samples, rate, "PCM_16")
        self.page.press(" ")
        self.page.find("[data-state=recording]")
        end, levels = time.monotonic() + len(samples) / rate, []
        while time.monotonic() < end:
            levels.append(int(self.page.find(".meter").get_attribute("aria-valuenow")))
            time.sleep(0.3)
        self.page.press(" ")
        return max(levels)

    def is_told(self, words):
        self.page.find(".verdict", words)
        self.page.find("[data-state=ready]")
        verdict = self.page.find(".verdict").text
        self.page.press("m")
        self.page.find(".clock", "Microphone off")
        return verdict


@pytest.mark.usefixtures("brief_training")
def test_a_voice_is_recorded_through_bad_takes_and_a_killed_server(test_data, tmp_path):
    files = sorted((test_data / "corpora/kathleen/as-recorded").glob("*.wav"))
    takes = {file.with_suffix(".txt").read_text().strip(): file for file in files}
    shortest = sorted(takes, key=lambda text: takes[text].stat().st_size)[:3]
    sounds = {text: soundfile.read(takes[text]) for text in shortest}
    (pool := tmp_path / "pool.txt").write_text("\n".join(sounds))
    db, microphone = tmp_path / "me.db", tmp_path / "microphone.wav"
    flags = ("--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream")
    with open_chromium(*flags, f"--use-file-for-fake-audio-capture={microphone}%noloop") as driver:
        with recording(pool, "--db", db, "--port", 0) as server:
            page = Page(driver, server.link)
            page.open("record")
            driver.execute_script(WATCH_MICROPHONE)
            speaker = Speaker(page, microphone, sounds)
            first = speaker.shown

            assert speaker.read(first, gain=20) > -3
            settings = driver.execute_script("return stream.getAudioTracks()[0].getSettings()")
            for name in ("autoGainControl", "echoCancellation", "noiseSuppression"):
                assert settings[name] is False
            assert "clipped" in speaker.is_told("read it again")
            speaker.read(next(text for text in sounds if text != first))
            assert "not the words shown" in speaker.is_told("read it again")
            assert (speaker.shown, server.standing()["sentences"]) == (first, 0)

            assert -30 < speaker.read(first) < -3
            speaker.is_told("Good. Saved.")
            workers = workers_of(server.process)
            server.process.kill()
        assert workers
        wait_for(lambda: have_ended(workers))

        # This take has no server to go to, and then its tab is closed.
        second = speaker.shown
        speaker.read(second)
        assert "This browser keeps it" in speaker.is_told("not saved yet")
        assert speaker.shown == second != first
        driver.get("about:blank")

        with recording(pool, "--db", db, "--port", server.base_url.port) as server:
            page.open("record")
            page.find(".verdict", "Good. Saved.")
            page.until(lambda: len(page.all(".takes .tag.good")) == 2)
            page.find(".progress", "2 sentences")
            page.press("h")
            page.heard(1)
            page.press("v")
            page.heard(2)
            page.press("s")
            page.find(".sentence", "Every sentence has been read or skipped")
            page.press("r")
            page.find(".sentence", second)
            with page.on_a_phone():
                assert page.misfits() == []
            assert not page.script_errors()

    with corpusdb.Corpus(db) as corpus:
        assert sorted(corpus.sql("FROM utterances")["text"].to_pylist()) == sorted([first, second])
        assert not corpus.sql("FROM recording_faults")
    assert len(list(server.folder.glob("set-aside/*.flac"))) == 2
