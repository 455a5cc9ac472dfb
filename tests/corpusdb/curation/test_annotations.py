import shutil
from dataclasses import replace

import pytest

from corpusdb import Corpus, CorpusError
from corpusdb.curation.annotations import Annotator
from corpusdb.curation.lessemes import Lesseme, LessemeInventory, read_inventory
from corpusdb.exporters.textgrid import write_textgrid
from corpusdb.formats.records import Interval
from corpusdb.progress import Progress
from corpusdb.store.draft import change
from synth.voice import Voice

IMPORTED = "SELECT phone_id, label FROM lessemes WHERE source = 'imported' ORDER BY 1"


class Warnings(Progress, list):
    def warn(self, message):
        self.append(message)


@pytest.fixture
def draft(db):
    with change(db, "annotate") as draft:
        yield draft


@pytest.fixture(scope="module")
def phones(shared_db):
    """Id, position, times and a lesseme for each spoken phone of u02."""
    with Corpus(shared_db) as corpus:
        return corpus.rows(
            "SELECT DISTINCT id, position, start_s, end_s, "
            "base_phone || if(is_vowel, '/2/rising/low', '/prepared') "
            "FROM units WHERE utterance = 'u02' AND NOT is_pause ORDER BY id"
        )


def test_the_notation():
    parse = LessemeInventory().parse
    assert parse("ae/HIGH/1", "ae", True) == Lesseme("ae/HIGH/1", "ae", True, 1, None, 3)
    assert parse("y/linked", "iy", True) == Lesseme("y/linked", "y", False, playability="linked")
    for label, message in (("N4", "inventory"), ("a/up", "/rising"), ("a/1/linked", "disagree")):
        with pytest.raises(CorpusError, match=message):
            parse(label, "n", False)


def test_an_inventory_keeps_a_vowel_and_a_consonant_apart(tmp_path):
    (tmp_path / "i.csv").write_text("Label;Is vowel;Stress;Playability\nY;yes;1\nY;no;;held\n")
    parse = LessemeInventory(read_inventory(tmp_path / "i.csv")).parse
    assert parse("Y", "iy", True) == Lesseme("Y", "Y", True, 1)
    assert parse("Y", "y", False) == Lesseme("Y", "Y", False, playability="held")


def test_every_derived_label_reads_back_as_its_fields(shared_db):
    with Corpus(shared_db) as corpus:
        rows = corpus.rows("SELECT DISTINCT * EXCLUDE (phone_id) FROM lessemes")
        assert corpus.rows("SELECT count(*) FROM lessemes") == corpus.rows(
            "SELECT count(*) FROM phones WHERE NOT is_pause"
        )
    parse = LessemeInventory().parse
    for *fields, source in rows:
        assert (parse(*fields[:3]), source) == (Lesseme(*fields), "derived")


FORMS = {
    "u02.lab": ("", "{start_htk} {end_htk} {label}"),
    "u02.txt": ("", "{start:.3f}\t{end:.3f}\t{label}"),
    "untimed/u02.lab": ("", "{label}"),
    "xlabel/u02.lab": ("#\n", "{end:.3f} 125 {label}"),
    "ids.csv": ("phone_id,label\n", "{id},{label}"),
    "places.tsv": ("utterance\tposition\tlesseme\n", "u02.wav\t{position}\t{label}"),
    "times.csv": ("My labels\n\nUtterance;Start (s);End (s);Label\n", "u02;{start};{end};{label}"),
}


@pytest.mark.parametrize("name", FORMS)
def test_each_form_of_file(draft, phones, tmp_path, name):
    head, form = FORMS[name]
    lines = [
        form.format(
            id=id,
            position=position,
            label=label,
            start=start,
            end=end,
            start_htk=round(start * 1e7),
            end_htk=round(end * 1e7),
        )
        for id, position, start, end, label in phones
    ]
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text(head + "\n".join(lines), encoding="utf-16")
    assert Annotator(draft).read(tmp_path / name) == len(phones)
    assert draft.rows(IMPORTED) == [(phone[0], phone[-1]) for phone in phones]


def test_a_folder_of_textgrids_with_other_boundaries(draft, phones, tmp_path):
    (tmp_path / "grids").mkdir()
    kept = phones[:5] + phones[6:]
    tier = [Interval(label, start + 0.008, end + 0.008) for *_, start, end, label in kept]
    for name in ("u02", "stranger"):
        write_textgrid(tmp_path / "grids" / f"{name}.TextGrid", {"x": [], "Lessemes": tier}, 9)
    warnings = Warnings()
    labels = Annotator(draft, progress=warnings)
    labels.read(tmp_path / "grids")
    assert draft.rows(IMPORTED) == [(phone[0], phone[-1]) for phone in kept]
    assert len(warnings) == 1 and "stranger" in warnings[0]
    assert draft.rows(
        "SELECT DISTINCT lesseme_stress, inflection, dot_level FROM units "
        "WHERE lesseme_source = 'imported' AND is_vowel"
    ) == [(2, "rising", 1)]
    assert labels.remove(where="lesseme_source = 'imported'") == len(kept)
    assert not draft.rows(IMPORTED)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("phone_id,label\n2,a/1\n999999,a/1\n", "line 3: no phone has the id 999999"),
        ("phone_id,label\n2,a/1\n2,a/2\n", "line 3: phone 2 is labelled 'a/2' here"),
        ("phone_id,label\n2.5,a/1\n", "line 2: phone_id must be a whole number"),
        ("phone_id,label\n2,Q7\n", "line 2: the lesseme 'Q7'"),
        ("phone_id,label\n1,a/1\n", "line 2: phone 1 is a pause"),
        ("phone_id,label\n2,a/1,x\n", "line 2: more cells"),
        ('phone_id,label\n2,"a/1\n3,a/1\n', "line 2: a quote"),
        ("phone_id,colour\n2,a/1\n", "no column is headed"),
        ("utterance,label\nu00,a/1\n", "which phone"),
        ("utterance,position,label\nnone,1,a/1\n", "line 2: no utterance is named"),
        ("utterance,position,label\nu00,999,a/1\n", "line 2: position 999"),
        ("utterance,start,end,label\nu00,400,500,a/1\n", "line 2: .* after its utterance"),
        ("Just some words here.", "not a TextGrid"),
    ],
)
def test_a_bad_table_names_its_line(draft, tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(CorpusError, match=f"t.csv.*{message}"):
        Annotator(draft).read(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("level", "covered"),
    [
        ("utterance", "utterance = 'u00'"),
        ("word", "word = 'fox'"),
        ("syllable", "word = 'fox'"),
        ("phone", "word = 'fox' AND base_phone = 'f'"),
        ("halfphone", "word = 'fox' AND halfphone = 'f_R'"),
        ("diphone", "word = 'fox' AND (halfphone = 'f_R' OR is_vowel AND halfphone LIKE '%L')"),
    ],
)
def test_own_labels_cover_their_level(draft, level, covered):
    labels = Annotator(draft, "it's", level)
    assert labels.set("o'dd", where="word = 'fox' AND halfphone = 'f_R'") == 1
    query, labelled = (
        "SELECT halfphone_id FROM units WHERE {} ORDER BY 1",
        "annotation('it''s', halfphone_id) = 'o''dd'",
    )
    assert draft.rows(query.format(labelled)) == draft.rows(query.format(covered))
    assert Annotator(draft, "it's").remove(where=labelled) == 1


def test_a_timed_label_takes_the_words_under_it(draft, tmp_path):
    ((start, end),) = draft.rows(
        "SELECT min(start_s), max(end_s) FROM words WHERE word IN ('quick', 'fox')"
    )
    write_textgrid(tmp_path / "a.TextGrid", {"t": [Interval("very fast", start - 0.02, end)]}, 9)
    Annotator(draft, "pace", "word").read(tmp_path / "a.TextGrid", utterance="u00")
    assert draft.rows(
        "SELECT word, value FROM annotations JOIN words ON id = unit_id ORDER BY id"
    ) == [(word, "very fast") for word in ("quick", "brown", "fox")]


def test_a_selected_subset_limits_the_voice(run, run_here, db, tmp_path):
    subset = tmp_path / "subset.csv"
    subset.write_text(run_here("select", "--count", 8, "--format", "csv", "--db", db).stdout)
    run("annotate", subset, "--name", "set", "--level", "utterance", "--value", "best", "--db", db)
    with Voice(db, where="annotation('set', halfphone_id) = 'best'") as voice:
        used = set(voice.speak("Read me the news.").units["utterance"].to_pylist())
    assert used <= {line.split(",")[0] for line in subset.read_text().splitlines()}
    assert (
        "removed 8 labels" in run_here("annotate", "--remove", "--name", "set", "--db", db).stdout
    )


@pytest.mark.parametrize("method", ["lesseme-units", "lesseme-features"])
def test_a_text_gets_the_lesseme_that_it_asks_for(db, tmp_path, method):
    (tmp_path / "i.tsv").write_text("label\tsymbol\tstress\tinflection\nA9\tA\t1\tcircumflex\n")
    with Voice(db, method=method) as voice:
        usual = voice.speak("The cat.").units["phone_id"].to_pylist()
    with change(db, "annotate") as draft:
        ((id,),) = draft.rows(
            # As a cost, the lesseme does not outweigh a length that is far from the target.
            "SELECT arg_min(id, abs(duration_s - 0.2)) FROM units "
            "WHERE base_phone = 'ae' AND NOT flagged AND id NOT IN ?",
            [usual],
        )
        Annotator(draft, inventory=tmp_path / "i.tsv").set("A9", [id])
        draft.commit("")
    with Voice(db, method=method) as voice:
        units = voice.speak('The <lesseme labels="k A9 t">cat</lesseme>.').units.to_pylist()
        assert {unit["phone_id"] for unit in units if unit["unit"][:2] == "ae"} == {id}
        assert 2 * id in {unit["last_halfphone_id"] for unit in units}
        with pytest.raises(CorpusError, match="A8"):
            voice.speak('<lesseme labels="k A8 t">cat</lesseme>')


@pytest.fixture(scope="module")
def one_lesseme(shared_db, tmp_path_factory):
    db = shutil.copytree(shared_db, tmp_path_factory.mktemp("lesseme") / "corpus.db")
    with change(db, "annotate") as draft:
        Annotator(draft).set("ae/1/rising/low", where="base_phone = 'ae'")
        draft.commit("")
    return db


@pytest.mark.parametrize(
    ("asked", "diphone", "halfphone"),
    [
        ("ae/1/rising/low", "lesseme-diphone", [{"lesseme"}]),
        ("ae/1/rising/high", "inflection-diphone", [{"lesseme-inflection"}]),
        ("ae/1/falling/low", "stress-diphone", [{"lesseme-stress"}]),
        ("ae/0/rising/low", "diphone", [{"diphone"}, {"halfphone"}]),
    ],
)
def test_a_lesseme_backs_off_a_field_at_a_time(one_lesseme, asked, diphone, halfphone):
    def levels(voice, name):
        units = voice.speak(f'<lesseme labels="k {asked} t s">cats</lesseme>').units.to_pylist()
        return {unit["level"] for unit in units if unit["unit"] == name}

    with Voice(one_lesseme, method="lesseme-units") as voice:
        voice.use(voice.method.with_settings({"fewest_candidates": 1}))
        assert levels(voice, "k-ae") == {diphone}
        voice.use(replace(voice.method, candidates="lessemes"))
        assert levels(voice, "ae_L") in halfphone


def test_a_ctm_is_told_by_its_content_as_in_an_ingest(draft, phones, tmp_path):
    id, _, start_s, end_s, _ = phones[0]
    (tmp_path / "all.lab").write_text(f"u02 1 {start_s:.3f} {end_s - start_s:.3f} creak\n")
    Annotator(draft, "style").read(tmp_path / "all.lab")
    assert draft.rows("SELECT unit_id, value FROM annotations") == [(id, "creak")]
