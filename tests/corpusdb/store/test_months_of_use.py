"""Random sequences of commands, beside a plain model of what their user expects.

CORPUS_TEST_STEPS=2000 pytest -s tests/corpusdb/store/test_months_of_use.py
"""

import os
import shutil
import tempfile
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import numpy as np
import pytest
import soundfile
from corpora import add, contents, edit_grid, export, move_boundary
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from speech import RATE, SENTENCES

from corpusdb import Corpus, CorpusError
from corpusdb.curation.annotations import Annotator
from corpusdb.curation.flags import flag
from corpusdb.ingestion.corrections import Phone, correct_phones, revision_of
from corpusdb.queries.finder import Finder
from corpusdb.queries.lookup import HALFPHONE
from corpusdb.store import history, versions
from corpusdb.store.check import check
from corpusdb.store.compaction import compact
from corpusdb.store.editor import Editor
from corpusdb.store.undo import undo_correction
from corpusdb.store.units import read_units
from synth import Voice

STEPS = int(os.environ.get("CORPUS_TEST_STEPS", "80"))
STEPS_PER_RUN = 40
NAMES = ("001", "002", "003")
any_of = st.integers(0, 999)
folders = st.sampled_from(["A", "B"])
boundaries = st.sampled_from([3, 4, 8])
nudges = st.sampled_from([0.001, 0.002, 0.003])


@dataclass
class Utterance:
    sentence: int
    take: int
    names: dict[str, str]
    """By folder."""
    aligned: list[float] | None = None
    """Its phones' starts, which are the aligner's to say."""
    moved: dict[int, float] = field(default_factory=dict)
    unscored: set[int] | None = field(default_factory=set)
    """None if its labels came from a file."""
    flagged: set[int] = field(default_factory=set)
    style: str | None = None
    earlier_takes: set[int] = field(default_factory=set)

    def move(self, at, by_s):
        if self.moved.get(at, 0) != by_s:
            self.moved[at] = by_s
            if self.unscored is not None:
                self.unscored |= {at - 1, at}


@dataclass
class State:
    utterances: list[Utterance] = field(default_factory=list)
    removed_takes: set[int] = field(default_factory=set)
    last_given: dict[Path, dict[int, float]] = field(default_factory=dict)
    """The moves in each exported file when it was last taken in."""

    def holder(self, take):
        found = [u for u in self.utterances if u.take == take]
        return next(iter(found or [u for u in self.utterances if take in u.earlier_takes]), None)


@dataclass
class Grid:
    path: Path
    exported: Utterance
    moved: dict[int, float]


def pick(items, number):
    return items[number % len(items)]


class Months(RuleBasedStateMachine):
    """Each take has a length of its own, which is how the corpus's utterances are told apart."""

    def __init__(self, start, source, done):
        super().__init__()
        self.home, self.source, self.done = Path(tempfile.mkdtemp()), source, done
        self.db = shutil.copytree(start, self.home / "db")
        self.editor, self.numbers = Editor(self.db, "serve"), count(1)
        self.files, self.lengths, self.grids = {}, {}, []
        self.unsaid = list(range(1, len(SENTENCES)))
        first = soundfile.info(source / "wavs/u00.wav").frames
        self.state = State([Utterance(0, first, {})])
        self.past, self.version = [], versions.current_version(self.db)
        self.look()
        self.now = (deepcopy(self.state), contents(self.db))

    def teardown(self):
        self.editor.close()
        assert check(self.db) == []
        shutil.rmtree(self.home)

    def look(self):
        with Corpus(self.db) as corpus:
            self.stored = {row["samples"]: row for row in corpus.records("FROM utterances")}
            assert len(self.stored) == corpus.rows("SELECT count(*) FROM utterances")[0][0]
            phones = corpus.records(
                "SELECT samples, p.id, position, p.start_s, p.score, "
                "p.id IN (SELECT phone_id FROM flags WHERE source = 'user') AS flagged "
                "FROM phones p JOIN utterances u ON u.id = utterance_id ORDER BY p.id"
            )
            styles = dict(corpus.rows("SELECT unit_id, value FROM annotations"))
            assert_indexed(corpus)
        assert sorted(self.stored) == sorted(u.take for u in self.state.utterances)
        for utterance in self.state.utterances:
            row = self.stored[utterance.take]
            row["phones"] = own = [phone for phone in phones if phone["samples"] == utterance.take]
            starts = [phone["start_s"] for phone in own]
            utterance.aligned = utterance.aligned or starts
            expected = [s + utterance.moved.get(at, 0) for at, s in enumerate(utterance.aligned)]
            assert starts == pytest.approx(expected, abs=1e-6)
            assert row["text"] == SENTENCES[utterance.sentence]
            assert {phone["position"] for phone in own if phone["flagged"]} == utterance.flagged
            assert styles.pop(row["id"], None) == utterance.style
            if utterance.unscored is not None:
                assert {p["position"] for p in own if p["score"] is None} == utterance.unscored
        assert not styles

    def changed(self):
        """A command of the user's has ended. It may have made a version."""
        self.look()
        if (version := versions.current_version(self.db)) == self.version:
            assert self.state == self.now[0]
        else:
            if self.state != self.now[0] or not versions.read_manifest(self.db).incidental:
                self.past.append(self.now)  # Rollback passes over a mere list of rejects.
            self.version, self.now = version, (deepcopy(self.state), contents(self.db))

    def record(self, folder, name, sentence):
        samples = soundfile.read(self.source / f"wavs/u{sentence:02d}.wav")[0]
        length = len(samples)
        # Far enough from the other takes of this sentence for no note to fit both.
        while length == len(samples) or length in self.lengths:
            length += 1201
        self.lengths[length] = sentence
        (self.home / folder).mkdir(exist_ok=True)
        hiss = np.random.default_rng(length).normal(0, 3e-4, length - len(samples))
        soundfile.write(self.home / folder / f"{name}.wav", np.append(hiss, samples), RATE)
        (self.home / folder / f"{name}.txt").write_text(SENTENCES[sentence])
        self.files[folder, name] = length

    def expect_audio(self, folder, name, take):
        """Of a take that the corpus has not heard. Returns the utterance and whether it is new."""
        sentence, state = self.lengths[take], self.state
        same = [u for u in state.utterances if u.sentence == sentence and name in u.names.values()]
        same = [u for u in same if u.names.get(folder) == name] or same
        new = Utterance(sentence, take, {folder: name})
        if len(same) == 1:
            state.utterances.remove(old := same[0])
            new.names, new.style = old.names | new.names, old.style
            new.earlier_takes = old.earlier_takes | {old.take}
        state.utterances.append(new)
        return new, len(same) != 1

    def is_clear(self, takes):
        """The rule does not say which of two utterances of one sentence gets a new take."""
        held = Counter(utterance.sentence for utterance in self.state.utterances)
        given = Counter(self.lengths.get(take, 0) for take in takes)
        return all(
            self.state.holder(take) or (held[own] <= 1 and given[own] == 1)
            for take in takes
            for own in [self.lengths.get(take, 0)]
        )

    @initialize()
    def begin(self):
        for folder in "AB":
            self.record(folder, "001", self.unsaid.pop())
            self.ingest(folder)

    @precondition(lambda self: self.unsaid)
    @rule(folder=folders, name=st.sampled_from(NAMES))
    def add_a_file(self, folder, name):
        """In place of another sentence, if the name is taken."""
        self.record(folder, name, self.unsaid.pop())

    @rule(which=any_of, elsewhere=st.booleans(), at_once=st.booleans())
    def record_again(self, which, elsewhere, at_once):
        folder, name = pick(sorted(self.files), which)
        sentence = self.lengths[self.files[folder, name]]
        self.record(folder := "retakes" if elsewhere else folder, name, sentence)
        if at_once:
            self.ingest(folder)

    @rule(which=any_of)
    def rename(self, which):
        (folder, name), new = pick(sorted(self.files), which), f"n{next(self.numbers)}"
        for path in list((self.home / folder).glob(f"{name}.*")):
            path.rename(path.with_stem(new))
        self.files[folder, new] = self.files.pop((folder, name))

    @rule(folder=st.sampled_from(["A", "B", "retakes"]))
    def ingest(self, folder):
        own = {name: take for (home, name), take in self.files.items() if home == folder}
        if not (own and self.is_clear(own.values())):
            return
        added = replaced = unchanged = 0
        renamed = {}
        for name, take in own.items():
            if (holder := self.state.holder(take)) is None:
                is_new = self.expect_audio(folder, name, take)[1]
                added, replaced = added + is_new, replaced + (not is_new)
            elif holder.take == take:
                unchanged += 1
                if holder.names.get(folder, name) != name:
                    holder.names[folder] = renamed[take] = name
        assert add(self.home / folder, self.db) == (added, replaced, unchanged, 0)
        self.changed()
        assert all(self.stored[take]["name"].endswith(name) for take, name in renamed.items())

    @rule(which=any_of)
    def export(self, which):
        utterance = pick(self.state.utterances, which)
        where = f"samples = {utterance.take}"
        folder = export(self.db, "textgrid", self.home / f"fix{next(self.numbers)}", where)
        (path,) = folder.glob("*.TextGrid")
        self.grids.append(Grid(path, deepcopy(utterance), dict(utterance.moved)))

    @precondition(lambda self: self.grids)
    @rule(which=any_of, at=boundaries, by_s=nudges, at_once=st.booleans())
    def correct_in_praat(self, which, at, by_s, at_once):
        grid = pick(self.grids, which)
        edit_grid(grid.path, move_boundary(at, by_s - grid.moved.get(at, 0)))
        grid.moved[at] = by_s
        if at_once:
            self.ingest_export(which)

    @precondition(lambda self: self.grids)
    @rule(which=any_of)
    def ingest_export(self, which):
        grid, state = pick(self.grids, which), self.state
        take, holder = grid.exported.take, state.holder(grid.exported.take)
        if holder is None and take not in state.removed_takes:
            return  # A rollback has made it a take like any other, which `ingest` covers.
        base = state.last_given.get(grid.path, grid.exported.moved)
        edits = {at: by_s for at, by_s in grid.moved.items() if base.get(at) != by_s}
        is_current = holder and holder.take == take
        collides = holder and edits and not is_current
        if is_current:
            collides = any(holder.moved.get(at) not in (base.get(at), edits[at]) for at in edits)
        if collides:
            with pytest.raises(CorpusError, match="collides with a newer"):
                add(grid.path.parent, self.db)
        else:
            news = is_current and any(holder.moved.get(at) != edits[at] for at in edits)
            expected = (0, int(bool(news)), int(bool(is_current and not news)), 0)
            assert add(grid.path.parent, self.db) == expected
            if news:
                state.last_given[grid.path] = dict(grid.moved)
                for at, by_s in edits.items():
                    holder.move(at, by_s)
        self.changed()

    def in_the_workbench(self, utterance, change):
        id = self.stored[utterance.take]["id"]
        with self.editor.change() as draft:
            stored = read_units(draft, [id])[id]
            phones = [[p["id"], p["phone"], p["start_s"], p["end_s"]] for p in stored.phones]
            change(phones)
            new = [Phone(*phone) for phone in phones]
            if correct_phones(draft, stored, new, revision_of(stored.phones)) is not None:
                return draft.commit("corrected")
        return None

    @rule(which=any_of, at=boundaries, by_s=nudges)
    def correct_in_the_workbench(self, which, at, by_s):
        utterance = pick(self.state.utterances, which)
        ids = [phone["id"] for phone in self.stored[utterance.take]["phones"]]

        def move(phones):
            phones[at - 1][3] = phones[at][2] = round(utterance.aligned[at] + by_s, 7)

        self.in_the_workbench(utterance, move)
        utterance.move(at, by_s)
        self.changed()
        assert [phone["id"] for phone in self.stored[utterance.take]["phones"]] == ids

    @rule(which=any_of, at=boundaries)
    def delete_a_phone_and_undo(self, which, at):
        def delete(phones):
            phones[at - 1][3] = phones.pop(at)[3]

        utterance = pick(self.state.utterances, which)
        version = self.in_the_workbench(utterance, delete)
        with self.editor.change() as draft:
            undo_correction(draft, self.stored[utterance.take]["id"], version)
            draft.commit("undone")
        assert contents(self.db) == self.now[1]
        self.changed()
        self.past.clear()  # The model has no utterance with a phone deleted to go back to.

    @rule(which=any_of, at=st.integers(1, 9))
    def flag(self, which, at):
        utterance = pick(self.state.utterances, which)
        with self.editor.change() as draft:
            flag(draft, [self.stored[utterance.take]["phones"][at]["id"]])
            draft.commit("flagged")
        utterance.flagged.add(at)
        self.changed()

    @rule(which=any_of, style=st.sampled_from(["calm", "bright"]))
    def annotate(self, which, style):
        utterance = pick(self.state.utterances, which)
        with self.editor.change() as draft:
            Annotator(draft, "style", "utterance").set(style, [self.stored[utterance.take]["id"]])
            draft.commit("annotated")
        utterance.style = style
        self.changed()

    @precondition(lambda self: len(self.state.utterances) > 1)
    @rule(which=any_of)
    def remove(self, which):
        utterance = pick(self.state.utterances, which)
        history.remove(self.db, [self.stored[utterance.take]["name"]])
        self.state.utterances.remove(utterance)
        self.forget_exports({utterance.take, *utterance.earlier_takes})
        self.changed()

    def forget_exports(self, takes):
        self.state.removed_takes |= takes
        for grid in self.grids:
            if grid.exported.take in takes:
                self.state.last_given.pop(grid.path, None)

    @rule()
    def speak(self):
        with Voice(self.db, method="diphone") as voice:
            units = voice.speak(SENTENCES[0]).units.to_pylist()
        assert {unit["utterance_id"] for unit in units} <= {u["id"] for u in self.stored.values()}
        self.version = versions.current_version(self.db)
        assert contents(self.db) == self.now[1]

    @precondition(lambda self: self.past)
    @rule()
    def roll_back(self):
        history.rollback(self.db)
        state, expected = self.past[-1]
        self.state = deepcopy(state)
        self.changed()
        assert self.now[1] == expected

    @rule()
    def compact(self):
        compact(self.db)
        assert contents(self.db) == self.now[1]
        assert not versions.read_manifest(self.db).changes
        self.version, self.past = versions.current_version(self.db), []

    @invariant()
    def counted(self):
        self.done["steps"] += 1


def assert_indexed(corpus):
    """A lookup finds each unflagged half-phone, and no other."""
    for speaker, names, ids in corpus.rows(
        "SELECT speaker, list(DISTINCT name), list(id ORDER BY id) FILTER (NOT flagged) "
        "FROM candidate_halfphones GROUP BY 1"
    ):
        found = Finder(corpus, speaker).find(HALFPHONE, [(name,) for name in names])
        assert sorted(np.concatenate(list(found.values()))) == (ids or [])


def test_no_sequence_of_commands_loses_or_doubles_work(db, shared_source):
    history.remove(db, where="name != 'u00'")
    compact(db)
    done, seeds = Counter(), count()
    # Hypothesis ends some runs early.
    while (left := STEPS - done["steps"]) > 0:
        options = settings(
            max_examples=1 + -(-left // STEPS_PER_RUN),
            stateful_step_count=STEPS_PER_RUN,
            suppress_health_check=list(HealthCheck),
            phases=[Phase.generate],
        )
        machine = seed(next(seeds))(lambda: Months(db, shared_source, done))
        run_state_machine_as_test(machine, settings=options)
    print(f"{done['steps']} steps")
