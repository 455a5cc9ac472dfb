"""A rhyme test with PocketSphinx as the listener, who must choose among words that sound alike.

With an open vocabulary it mishears so much of a small voice that babble scores little worse.
"""

import numpy as np
from pocketsphinx import Decoder

from corpusdb.analysis.sampling import ANALYSIS_RATE, to_analysis_rate
from corpusdb.store.shards import encode_audio

CHOICES = 6
# The words of a choice differ in their first sound, their vowel or their last sound.
FRAMES = (
    "the cat|hat|bat|rat|mat|vat will sell|tell|yell|fell|well|shell "
    "a beat|bet|boot|boat|bite|bait to my pin|pig|pit|pill|pitch|pick",
    "some men|hen|pen|den|ten|wren can lead|leave|leap|lean|lease|leak "
    "the feel|fall|file|fool|foil|fail and the gold|cold|sold|told|fold|mold",
    "we take|make|shake|bake|wake|rake her seat|sit|sat|suit|sight|sought "
    "for a came|cake|case|cave|cage|cape that is light|night|right|white|tight|kite",
)


def sentences_of(frame):
    """Each word is in one of them, so a listener who guesses gets one in CHOICES right."""
    places = [place.split("|") for place in frame.split()]
    return [[words[number % len(words)] for words in places] for number in range(CHOICES)]


TEXTS = [f"{' '.join(words).capitalize()}." for frame in FRAMES for words in sentences_of(frame)]


class Listener:
    def __init__(self):
        self._decoder = Decoder(samprate=ANALYSIS_RATE, lm=None, bestpath=False, loglevel="FATAL")
        for frame in FRAMES:
            rule = " ".join(f"({place})" for place in frame.split())
            self._decoder.add_jsgf_string(frame, f"#JSGF V1.0; grammar g; public <s> = {rule};")

    def percent_right(self, sounds, rate):
        """Of the choices, given the samples of each of TEXTS."""
        asked = [(frame, words) for frame in FRAMES for words in sentences_of(frame)]
        right = []
        for (frame, words), samples in zip(asked, sounds, strict=True):
            heard = self._hear(frame, to_analysis_rate(samples, rate))
            chosen = [word for word, own in zip(words, frame.split(), strict=True) if "|" in own]
            right += [word in heard for word in chosen]
        return 100 * np.mean(right)

    def _hear(self, frame, samples):
        decoder = self._decoder
        decoder.activate_search(frame)
        decoder.start_utt()
        decoder.process_raw(encode_audio(np.pad(samples, ANALYSIS_RATE // 5), 16), full_utt=True)
        decoder.end_utt()
        return decoder.hyp().hypstr.split() if decoder.hyp() else []
