import pytest

from corpusdb.text.arriving import ArrivingText
from corpusdb.text.frontend import FrontEnd


def taken(front_end, chunks):
    text, sentences = ArrivingText(), []
    for chunk in chunks:
        text.add(chunk)
        while (sentence := text.take_sentence(front_end)) is not None:
            sentences.append(sentence)
    return sentences, text.rest


@pytest.mark.parametrize(
    ("lang", "text"),
    [
        ("en", 'Dr. Lee paid $3.50 on Main St. The end. "Stop!" she said. Well... no. J. Li came.'),
        ("en", "Steps:\n\n1. Boil it. Then wait.\n2. **Pour** it.\n- a cup\n- a pot\n\n# Next\nGo"),
        ("en", "See [the page. Now](http://a.example/b). Run\n```\nx = 1\ny = 2\n```\nBye."),
        ("en", "Two:\n\n| a | b |\n|---|---|\n| 1 | 2 |\n| 3 | 4 |\n\nA well-\nknown one. # Five."),
        ("en", "<think>Hmm. ok.</think> The door is <b>open</b>. Go<br>on. <!-- a > b. C --> Bye."),
        ("en", "**It is on. Go.** Run `a. B` now. *So. Yes* it is. ~~No. Not~~ so. Bye."),
        ("en", "Run\n~~~\nx = 1. Y\n\ny = 2\n~~~\nSure! 😊 The lamp is on. 👍 Bye."),
        ("zh", "你好。今天天气很好，我们走吧！他说。"),
    ],
)
@pytest.mark.parametrize("size", [1, 7, 500])
def test_the_pieces_are_read_as_the_whole_is(lang, text, size):
    front_end = FrontEnd(lang)
    sentences, rest = taken(front_end, (text[at : at + size] for at in range(0, len(text), size)))
    read = [own.words for piece in (*sentences, rest) for own in front_end.sentences(piece)]
    assert len(sentences) >= 2
    assert read == [own.words for own in front_end.sentences(text)]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("It is on. ", 1),
        ("It is on. A", 1),
        ("A title\n\n", 1),
        ("It is 3.", 0),
        ("Ask Dr. ", 0),
        ("It is on Main St. The", 0),
        ("It is on Main St. The ", 1),
        ('"Stop!" ', 0),
    ],
)
def test_a_sentence_is_given_as_soon_as_nothing_can_carry_it_on(text, count):
    assert len(taken(FrontEnd(), [text])[0]) == count


def test_a_sentence_that_never_ends_is_not_read_again_at_each_gap(monkeypatch):
    front_end, read = FrontEnd(), []
    split = front_end.split
    monkeypatch.setattr(front_end, "split", lambda text: read.append(len(text)) or split(text))
    assert len(taken(front_end, ["Dr. "] * 200 + ["Lee came. "])[0]) == 1
    assert sum(length > 500 for length in read) < 20
