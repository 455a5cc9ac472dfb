from corpusdb.ingestion.cut_tables import CutRecording, CutSentence, LeftOut, carry_over


def sentence(name, start_s, end_s, text, file="f"):
    return CutSentence(name, None, "a.wav", file, None, start_s, end_s, 1, text)


EARLIER = [sentence("a_0001", 0, 2, "One."), sentence("a_0002", 2, 4, "Two."),
           sentence("a_0003", 4, 6, "Three.")]  # fmt: skip


def cut_again(*found, file="f", taken=(), may_move=False):
    cut = CutRecording("a", "", "", [sentence("", *own, file) for own in found])
    earlier = (EARLIER, []) if file == "f" else ([], EARLIER)
    displaced = carry_over(cut, *earlier, " ".join(own[2] for own in found), taken, may_move)
    kept = [(own.name, own.start_s, own.end_s, own.text) for own in cut.sentences]
    return kept, [own.name for own in displaced]


def test_sentences_keep_their_names_and_times_and_a_new_one_gets_a_free_name():
    assert cut_again((0.5, 2.1, "One."), (2.1, 3.9, "Too."), (7, 9, "Four."), taken=["a_0004"]) == (
        [
            *(("a_0001", 0, 2, "One."), ("a_0002", 2, 4, "Too.")),
            *(("a_0003", 4, 6, "Three."), ("a_0005", 7, 9, "Four.")),
        ],
        [],
    )


def test_only_an_edit_of_the_text_moves_a_cut():
    assert cut_again((0, 4, "One. Two.")) == cut_again()
    kept, displaced = cut_again((0, 4, "One, two."))
    assert [own[0] for own in kept] == ["a_0003", "a_0004"]
    assert displaced == ["a_0001", "a_0002"]


def test_a_new_reading_names_its_sentences_after_those_that_it_replaces():
    assert cut_again((0, 3, "Nought."), (3, 5, "Two."), file="g") == (
        [("a_0004", 0, 3, "Nought."), ("a_0002", 3, 5, "Two.")],
        [],
    )


def test_a_sentence_moves_only_when_that_is_asked_for():
    assert cut_again((2.8, 4, "Two."))[0][1] == ("a_0002", 2, 4, "Two.")
    assert cut_again((2.8, 4, "Two."), may_move=True)[0][1] == ("a_0002", 2.8, 4, "Two.")


def test_a_stored_sentence_is_not_listed_as_left_out():
    spans = [
        LeftOut("audio", "a.wav", None, *times, None, None, "") for times in ((2.2, 3.9), (7, 9))
    ]
    texts = [LeftOut("text", "a.txt", None, None, None, 1, text, "") for text in ("Two.", "Four.")]
    cut = CutRecording("a", "", "", [sentence("", 0, 2, "One.")], spans + texts)
    carry_over(cut, EARLIER, [], "One. Two. Three. Four.", ())
    assert cut.left_out == [spans[1], texts[1]]
