"""Stages from another package, by a call and by an entry point."""

import csv
import os
import runpy

import numpy as np
import pytest
from plugins import EXAMPLES, install

import synth
from corpusdb import Corpus, CorpusError
from synth import stages
from synth.stages.registry import STAGES

TEXT = "The young girl made some bread, and sang."
METHOD = 'target_costs = ["likelihood", "context", "clipped"]\n[settings]\nclipped_weight = {}\n'


@pytest.fixture
def method(tmp_path, monkeypatch):
    for registry in STAGES.values():
        monkeypatch.setattr(registry, "added", {})

    def written(text):
        (tmp_path / "m.toml").write_text(text)
        return tmp_path / "m.toml"

    return written


def speak(db, method):
    with synth.Voice(db, method=method) as voice:
        return voice.speak(TEXT)


def register_example():
    example = runpy.run_path(str(EXAMPLES / "clipped_cost.py"))
    stages.register_stage("clipped", example["ClippedCost"])


def test_a_cost_that_a_call_adds_steers_the_choice(shared_db, method):
    register_example()
    clipped = [
        np.count_nonzero(speak(shared_db, method(METHOD.format(w))).units["cost_clipped"])
        for w in (1e-3, 100)
    ]
    assert clipped[1] < clipped[0] / 2
    with pytest.raises(CorpusError, match=r"line 4: least_share must be a number from 0 to 1"):
        speak(shared_db, method(METHOD.format(1) + "least_share = 2"))


def test_workers_are_sent_a_stage_that_a_call_added(shared_db, method, tmp_path):
    register_example()
    texts, file = ["Cat."] * 101, method(METHOD.format(3))
    report = synth.speak_batch(shared_db, texts, tmp_path / "out", method=file, jobs=2)
    assert (report.spoken, report.failures) == (101, ())
    assert "cost_clipped" in (tmp_path / "out/manifest.csv").read_text()


def test_the_command_finds_a_cost_by_its_entry_point(run, shared_db, method, tmp_path):
    arguments = "explain", TEXT, "--method", method(METHOD.format(0.125)), "--db", shared_db
    assert "target_costs has no 'clipped'" in run(*arguments, status=1).stderr
    site = install(
        tmp_path, "mine", "corpusdb.target_costs", {"clipped": "clipped_cost:ClippedCost"}
    )
    env = os.environ | {
        "PYTHONPATH": f"{site}{os.pathsep}{EXAMPLES}",
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    rows = csv.DictReader(run(*arguments, "--format", "csv", env=env).stdout.splitlines())
    assert {float(row["cost_clipped"]) for row in rows} == {0, 0.125}


def test_a_method_can_be_made_wholly_of_outside_stages(shared_db, method):
    """They use only what docs/extending.md describes."""

    class Even(stages.TargetPredictor):
        def __call__(self, request):
            halves = 2 * len(request.pause_s)
            points = np.zeros((halves, 3, 1), np.float32)
            return stages.Targets(request, np.full(halves, 0.05), points, np.ones(halves))

    class FirstThree(stages.CandidateFinder):
        def __call__(self, sentences):
            inventory = self.resources.inventory
            rows = inventory.rows_of(np.array([[4], [5], [6]]))
            levels = np.full(3, inventory.code("first"))
            return [
                [stages.Slot(half, "any", rows, levels) for half in range(len(own.duration_s))]
                for own in sentences
            ]

    class LastTwo(stages.Pruner):
        def __call__(self, lattice, target):
            return (lattice.offsets[1:, None] - [2, 1]).ravel()

    class ToTheSecond(stages.JoinCost):
        def __call__(self, targets, lattice):
            return np.tile([9.0, 9.0, 9.0, 1.0], len(lattice.first) - 1)

    class Hum(stages.Renderer):
        def __call__(self, targets, selection):
            bounds = np.arange(len(targets.duration_s) + 1) * self.resources.sample_rate // 20
            samples = np.full(bounds[-1], 0.1, np.float32)
            return stages.Rendering(samples, bounds, bounds[:-1], targets.voicing > 0)

    class Unchanged(stages.Contour):
        def __call__(self, targets):
            return targets

    for stage in (Even, Unchanged, FirstThree, LastTwo, ToTheSecond, Hum):
        stages.register_stage("mine", stage)
    keys = [f'{key} = "mine"' for key in STAGES if key != "target_costs"]
    speech = speak(shared_db, method("\n".join([*keys, "target_costs = []"])))
    assert speech.duration_s == pytest.approx(0.1 * len(speech.phones))
    units = speech.units.select(["level", "first_halfphone_id"]).to_pylist()
    assert {tuple(unit.values()) for unit in units} == {("first", 6)}


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        (lambda n: {"a": np.full(n, np.nan)}, "gave a cost that is NaN or infinite"),
        (lambda n: {"a": [np.inf] * n}, "gave a cost that is NaN or infinite"),
        (lambda n: {"a": 1.0}, r"must give one flat array of \d+ costs, not this float"),
        (lambda n: {"a": [np.ones(2), np.ones(3)]}, "must give one flat array"),
        (np.ones, "must give a dictionary"),
    ],
)
def test_a_wrong_cost_is_an_error_that_names_its_stage(costs, message, shared_db, method):
    class Wrong(stages.TargetCost):
        def __call__(self, targets, lattice):
            return costs(len(lattice.rows))

    stages.register_stage("wrong", Wrong)
    with pytest.raises(CorpusError, match=f"Wrong {message}"):
        speak(shared_db, method('target_costs = ["wrong"]'))


@pytest.mark.parametrize(
    ("members", "error", "message"),
    [
        ({}, CorpusError, "Wrong must define __call__"),
        ({"__call__": print, "settings": stages.Settings}, CorpusError, "as `settings: Mine`"),
        ({"__call__": lambda s, *_: s.resources.inventory["f0"]}, CorpusError, "it has id, "),
        (
            {"__call__": lambda s, *_: s.resources.inventory["points"].fill(0)},
            ValueError,
            "read-only",
        ),
    ],
)
def test_a_newcomers_mistake_is_caught(members, error, message, shared_db, method):
    stages.register_stage("wrong", type("Wrong", (stages.TargetCost,), members))
    with pytest.raises(error, match=message):
        speak(shared_db, method('target_costs = ["wrong"]'))


def test_a_stage_that_cannot_be_sent_to_workers_says_so(shared_db, method, tmp_path):
    with Corpus(shared_db) as corpus:
        cost = {"__call__": lambda *_: corpus.sql("SELECT 1")}
        stages.register_stage("open", type("Open", (stages.TargetCost,), cost))
        file = method('target_costs = ["open"]')
        with pytest.raises(CorpusError, match="cannot be sent to other processes"):
            synth.speak_batch(shared_db, ["Cat."] * 101, tmp_path / "out", method=file, jobs=2)


def test_only_a_stage_is_registered_and_not_over_one_of_ours(method):
    with pytest.raises(CorpusError, match="a stage is a subclass of one of TargetPredictor"):
        stages.register_stage("mine", len)
    with pytest.raises(CorpusError, match="'context' is built in"):
        stages.register_stage("context", STAGES["target_costs"]["euclidean"])
