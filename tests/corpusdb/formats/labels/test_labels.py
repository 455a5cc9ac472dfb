import pytest
from label_samples import PHONES, SAMPLES, WORDS, htk, plain, textgrid
from praatio import textgrid as praatio

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.labels import check_labels, read_label_set, read_labels
from corpusdb.formats.labels.textgrid import parse_textgrid, tiers_by_name


@pytest.fixture
def saved(tmp_path):
    def save(text, name="a.lab", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("kind", SAMPLES)
def test_every_format_is_known_by_its_content(saved, kind, encoding):
    labels = read_labels(saved(SAMPLES[kind], encoding=encoding))
    assert plain(labels.phones) == PHONES
    if kind in ("short", "long", "unnamed"):
        assert plain(labels.words) == WORDS


def test_stress_and_tone_come_from_syllable_labels(saved):
    phones = [(p, at, at + 1) for at, p in enumerate(["m", "a", "DH", "AH0", "t", "a3", "s", "9"])]
    labels = ["ˈm a3", "DH AH0", "ˌt a34", "s 9"]
    tiers = {"phones": phones, "syllables": [(s, 2 * i, 2 * i + 2) for i, s in enumerate(labels)]}
    syllables = read_labels(saved(textgrid(tiers))).syllables
    assert [(item.label, item.stress, item.tone) for item in syllables] == [
        ("m a", 1, 3),
        ("DH AH0", 0, None),
        ("t a3", 2, 4),
        ("s 9", 0, None),
    ]


def test_a_word_spelled_like_a_pause_is_kept(saved):
    words = [("sil", 0, 0.1), ("pau", 0.1, 0.4), ("ali", 0.4, 0.7)]
    labels = read_labels(saved(textgrid({"words": words, "phones": PHONES})))
    assert plain(labels.words) == words[1:]


def test_gaps_become_pauses_and_skipped_pauses_go(saved):
    phones = read_labels(saved(htk([("a", 0, 1), ("sp", 1, 1), ("b", 2, 3)]))).phones
    assert plain(phones) == [("a", 0, 1), ("", 1, 2), ("b", 2, 3)]


def test_hvite_states_models_and_words(saved):
    rows = ["s2 -1.0 hh -2.0 HI", "s3 -1.0", r"s2 -1.0 \303\251 -2.0", "s2 -1.0 sil -2.0 !EXIT"]
    labels = read_labels(saved(htk([(row, at, at + 1) for at, row in enumerate(rows)])))
    assert plain(labels.phones) == [("hh", 0, 2), ("é", 2, 3), ("sil", 3, 4)]
    assert labels.phones[0].state_ends_s == (1, 2)
    assert plain(labels.words) == [("HI", 0, 3)]


@pytest.mark.parametrize("text", ["hh\nay\n", "x^x-hh+ay=x@1_2/A:0\nx^hh-ay+x=x@2_1/A:0\n"])
def test_labels_without_times(saved, text):
    labels = read_labels(saved(text))
    assert [(phone.label, phone.end_s) for phone in labels.phones] == [("hh", None), ("ay", None)]
    check_labels(labels, 0, 0.01)


def test_timit_counts_samples(saved):
    phones = read_labels(saved("0 1600 h#\n1600 3200 sh\n", "a.PHN")).phones
    assert plain(phones) == [("h#", 0, 0.1), ("sh", 0.1, 0.2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (htk([("a", 0, 1), ("b", 0.9, 2)]), "line 2: .* overlaps"),
        (htk([("a", 0, 1), ("b", 1, 1)]), "line 2: .* no duration"),
        (htk(PHONES) + "7000000 t\n", "line 6: expected a start"),
        ("0 100 a\n100 250 b\n", "too small"),
        ("#\n0.5 1 a\n0.4 1 b\n", "line 3: .* backward"),
        ("#\n0.5 1 a\nnan 1 b\n", "line 3: 'nan' is not a time"),
        (textgrid({"phones": [("a", 0, 1), ("b", 0.5, 2)]}), "line 16: .* overlaps"),
        (SAMPLES["long"][:-40], "cut off"),
        (SAMPLES["long"].replace('"hi"', '"hi'), r"line \d+: expected"),
        (SAMPLES["long"].replace("size = 5", "size = 4"), "expected the end of the file"),
        (SAMPLES["mlf"][:-2], "line 2: .* closing"),
        ("10 20 or 30 men came", "a transcript"),
        ("1 2 3", "a transcript"),
        ("", "is empty"),
    ],
    ids=range(14),
)
def test_faults_name_their_line(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_labels(saved(text))


def test_one_bad_utterance_of_a_set_spares_the_others(saved):
    bad = htk([("a", 0, 2), ("b", 1, 3)])
    entries = read_label_set(saved(f'{SAMPLES["mlf"]}"*/b.rec"\n{bad}.\n'))
    assert plain(entries["a"].phones) == PHONES
    assert entries["b"].line == 11


def test_tiers_by_name(saved):
    tiers = {"tones": [("", 0, 1), ('say "H*"\nnow', 1, 2)], "words": WORDS}
    path = saved(textgrid(tiers, long=True))
    found = tiers_by_name(parse_textgrid(path, path.read_text(encoding="utf-8")))
    assert {name: plain(tier) for name, tier in found.items()} == tiers


def test_labels_must_fit_the_audio(saved):
    labels = read_labels(saved(htk(PHONES)))
    check_labels(labels, 0.1, 0.68)
    with pytest.raises(CorpusError, match="outrun"):
        check_labels(labels, 0, 0.6)
    with pytest.raises(CorpusError, match="before the audio"):
        check_labels(labels, 0.3, 1)


def test_published_textgrids_agree_with_praatio(test_data):
    paths = sorted(test_data.glob("formats/*/*.TextGrid"))
    assert len(paths) == 6
    for path in paths:
        labels = read_labels(path)
        for tier in praatio.openTextgrid(str(path), includeEmptyIntervals=True).tiers:
            if level := next((key for key in ("phone", "word") if key in tier.name), None):
                expected = [
                    (" ".join(label.split()), round(start, 6), round(end, 6))
                    for start, end, label in tier.entries
                    if label or level == "phone"
                ]
                assert plain(getattr(labels, f"{level}s")) == expected


def test_published_htk_and_hts_labels(test_data):
    folder = test_data / "formats/nnmnkwii"
    for name in ("p225_001.lab", "arctic_a0009_phone.lab"):
        rows = map(str.split, (folder / name).read_text().splitlines())
        expected = [
            (label.split("+")[0].split("-")[-1], int(start) / 1e7, int(end) / 1e7)
            for start, end, label in rows
        ]
        phones = read_labels(folder / name).phones
        assert [(phone.label, phone.start_s, phone.end_s) for phone in phones] == expected
    states = read_labels(folder / "arctic_a0009_state.lab")
    assert plain(states.phones) == plain(phones)
    assert {len(phone.state_ends_s) for phone in states.phones} == {5}
    # "He turned sharply, and faced Gregson across the table."
    assert len(states.words) == 9
    assert [item.stress for item in states.syllables] == [1, 1, 1, 0, 1, 1, 1, 0, 0, 1, 0, 1, 0]
