import shutil

import numpy as np
import pytest
from speech_dispatcher import PROGRAMS, speech_dispatcher

from corpusdb.cli.web.speech_dispatcher import _decoded, _parts
from corpusdb.text.frontend import FrontEnd


def samples(pcm):
    return np.trim_zeros(np.frombuffer(pcm, "<i2"), "b")


def ends(client, heard, **saying):
    """Whether it is that speech, less a part of the first pause."""
    whole = samples(client.post("/api/synth", json=saying).content[44:])
    return 0 < len(whole) - len(heard) < 2500 and np.array_equal(whole[-len(heard) :], heard)


@pytest.mark.skipif(not all(map(shutil.which, PROGRAMS)), reason=f"needs {', '.join(PROGRAMS)}")
def test_spd_say_gets_speech_through_the_manuals_module(client):
    with speech_dispatcher(str(client.base_url)) as dispatcher:

        def say(*arguments):
            return samples(dispatcher.say(*arguments))

        text = "It's Dr. Lee's café, at 3.5 miles. Good night."
        assert ends(client, say("-l", "en-US", text), text=text)
        assert ends(client, say("-c", "a"), text="a", name_characters=True)
        assert ends(client, say("-k", "'"), text="apostrophe")
        assert ends(client, say("-k", "—"), text="em dash")
        assert ends(client, say("-c", "."), text="dot")
        assert ends(client, say("-l", "en-US", "-c", "space"), text="space")
        assert ends(client, say("-k", "space"), text="space")
        for blank in (" ", "-"):  # The dash is dropped, and comes as a space too.
            played = dispatcher.say("-l", "en-US", blank)
            assert played and not any(played)
        assert ends(client, say("-r", "50", "-p", "-50", "Cat"), text="Cat", rate=2, pitch=-3)
        assert ends(client, say("$HOME"), text="<speak>$HOME</speak>")
        assert say("-i", "0", "Cat").max() == pytest.approx(say("Cat").max() / 2, abs=1)


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (b"control_shift_a", "control shift a"),
        (b"kp-.", "keypad dot"),
        (b"<", "less than"),
        (b"<speak>hi", "less than speak greater than hi"),
        (b"a <b>c</b>", "a less than b greater than c less than slash b greater than"),
        (b"good\x07night", "good night"),
        (b" ", ""),
        ("é".encode("latin-1"), "e with acute"),
        ("é—".encode()[:-1], "e with acute"),
    ],
)
def test_what_is_said(body, said):
    sentences = [own for part in _parts(_decoded(body)) for own in FrontEnd().sentences(part, True)]
    assert " ".join(word.text for own in sentences for word in own.words) == said


def test_limits(client):
    assert client.post("/speech-dispatcher?rate=101", content="a").status_code == 422
    assert client.post("/speech-dispatcher", content="a " * 3000).status_code == 413
