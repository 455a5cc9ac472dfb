import numpy as np

from corpusdb.text.frontend import FrontEnd
from corpusdb.text.records import PAUSE, Script, Segment
from corpusdb.units.context import phone_contexts, phrases_before
from synth.models.features import CONTEXT_COLUMNS, Encoder

SENTENCES = ("Well, he came, and went.", "Did he?", "Yes, twice.")


def context_of(text):
    words = FrontEnd().transcript(text).words
    phones = [p for word in words for p in (*word.phones, *[PAUSE] * bool(word.punctuation))]
    return phone_contexts(Script(words, tuple(map(Segment, [PAUSE, *phones]))), "en")


def test_sentences_in_one_utterance_have_the_positions_that_they_have_alone():
    whole, parts = context_of(" ".join(SENTENCES)), list(map(context_of, SENTENCES))
    apart = {name: np.concatenate([own[name] for own in parts]) for name in CONTEXT_COLUMNS}
    assert (whole["phrase"].max(), phrases_before(whole).max()) == (5, 2)
    assert phrases_before(apart).tolist() == apart["phrase"].tolist()
    encoder = Encoder("en", sorted(set(whole["base_phone"])), sorted(set(whole["pos"])))

    def inputs(context):
        """Of the phones that do not see a neighbour across a pause."""
        return encoder(context)[np.convolve(context["is_pause"], [1, 1, 1], "same") == 0]

    assert np.array_equal(inputs(whole), inputs(apart))
