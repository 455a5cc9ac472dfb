"""A user's method file, and the settings that the stages declare."""

import runpy
from collections import defaultdict
from pathlib import Path

import pytest
from corpora import Warnings

from corpusdb import CorpusError
from synth.methods.files import built_in_methods, load_method
from synth.stages.registry import STAGES

SCRIPT = Path(__file__).parents[3] / "scripts" / "settings_reference.py"
RELEASED_SETTINGS = """
asked_lesseme_weight boundary_weight contrast coupling_reach_s delta_weight difference_contrast
difference_variance_floor difference_weight duration_change duration_penalty duration_scale
duration_weight edge_share energy_weight enough_candidates enough_lessemes f0_weight fade_s
far_neighbour_weight fewest_candidates frequent_word_count join_delta_delta_weight
join_delta_weight join_energy_weight join_f0_weight join_freedom_s join_search
join_spectrum_weight join_weight kept_candidates label_weight lengthening
lesseme_dot_level_weight lesseme_inflection_weight lesseme_playability_weight
lesseme_stress_weight most_dropped_phones neighbour_weight noise_reduction padding_frames
pause_kept_s phase_components phase_noise phase_scale phrase_end_weight pitch_change post_filter
predicted_deviations prominence_weight pull_energy pull_spectrum repaired_cepstra sharpness
shift_reach shortness_weight smooth_energy smooth_f0 smooth_spectrum spectral_components
spectrum_weight stress_weight syllable_edge_weight tone_weight transition_weight typical_join
unvoiced_threshold voicing_weight word_class_weight wsola_speed
"""


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "m.toml").write_text(text)
        return load_method(tmp_path / "m.toml", said := Warnings()), said.text

    return load


@pytest.mark.parametrize("base", built_in_methods())
def test_every_released_setting_is_accepted_with_every_base(base, load):
    lines = [f"{name} = 1" for name in RELEASED_SETTINGS.split() if not name.endswith("_s")]
    lines += [f"{name} = 0.05" for name in RELEASED_SETTINGS.split() if name.endswith("_s")]
    method, _ = load("\n".join([f'base = "{base}"', "[settings]", *lines]))
    assert method.settings.keys() >= set(RELEASED_SETTINGS.split())


@pytest.mark.parametrize("name", built_in_methods())
def test_a_built_in_method_gives_only_what_its_stages_read_and_departs_in(name):
    method = built_in_methods()[name]
    declared = {setting.name: setting for setting in method.declared_settings()}
    for key, value in method.settings.items():
        assert declared[key].fault(value) is None
        assert value != declared[key].default


def test_a_name_means_the_same_in_every_stage():
    found = defaultdict(set)
    for registry in STAGES.values():
        for stage in registry.built_in:
            for name, setting in registry[stage].settings_type().declared().items():
                found[name].add(setting)
    assert {name for name, settings in found.items() if len(settings) > 1} == set()
    assert all(setting.meaning for (setting,) in found.values())


def test_a_stage_that_is_added_takes_the_bases_values_and_then_its_defaults(load):
    method, said = load('base = "trajectory"\ntarget_costs = ["euclidean"]\n')
    settings = method.all_settings()
    assert (settings["f0_weight"], settings["tone_weight"], said) == (0.3, 2.0, "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('base = "statistical"\n[settings]\nwsola_speed = 0', r"line 3: .* from 0\.25 to 4, not 0"),
        ("[settings]\n\nf0_weight = -1", r"line 3: .* from 0 up, not -1 \(the weight of a miss"),
        ('[settings]\nf0_weight = "high"', "line 2: f0_weight must be a number"),
        ("[settings]\nkept_candidates = -1", "line 2: kept_candidates must be a number from 1 up"),
        ("[settings]\npost_filter = -1", "line 2: post_filter must be a number from 0 up"),
        ("[settings]\nf0_weight = nan", "line 2: f0_weight must be a number"),
        ('[settings]\npost_filter = "on"', "line 2: post_filter must be a number"),
        ("[settings]\nf0_wieght = 1", "line 2: no setting 'f0_wieght'; did you mean f0_weight"),
        ('[settings]\nrenderer = "blend"', r"line 2: .* move that line above \[settings\]"),
        ('# Mine\nrenderer = "os:system"', "line 2: renderer has no 'os:system'; choose smooth"),
        ('base = "clunit"', "line 1: base is 'clunit'; choose hybrid"),
        ("f0_weight = 1", "line 1: no key 'f0_weight'; there are base"),
    ],
)
def test_a_fault_is_named_with_its_line(text, message, load):
    with pytest.raises(CorpusError, match=rf"m\.toml, {message}"):
        load(text)


def test_a_setting_that_does_not_count_as_written_is_reported(load):
    _, said = load(
        "[settings]\npost_filter = 7\nkept_candidates = 2.5\nf0_weight = 1\nedge_share = 0.9"
    )
    assert [line.split("m.toml, ")[1] for line in said.splitlines()] == [
        "line 2: post_filter has no effect, since no stage of this method reads it",
        "line 3: kept_candidates is a whole number from 1 up, so 2.5 counts as 2",
        "line 5: edge_share is a number from 0 to 0.5, so 0.9 counts as 0.5",
    ]
    assert "join_costs has no effect" in load('base = "parametric"\njoin_costs = ["edges"]')[1]


def test_the_page_of_settings_is_current():
    script = runpy.run_path(str(SCRIPT))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), f"run {SCRIPT.name}"


@pytest.mark.parametrize("base", built_in_methods())
@pytest.mark.parametrize("name", ["phrase_breaks", "predicted_deviations", "join_search"])
def test_a_switch_is_true_or_false_with_any_base(tmp_path, base, name):
    path = tmp_path / "own.toml"
    path.write_text(f'base = "{base}"\n[settings]\n{name} = true')
    assert load_method(path).settings[name] is True
    path.write_text(f'base = "{base}"\n[settings]\n{name} = "no"')
    with pytest.raises(CorpusError, match=f"line 3: {name} must be true or false, not 'no'"):
        load_method(path)


def test_the_benchmarks_method_files_are_right():
    paths, progress = list(SCRIPT.parents[1].glob("benchmarks/departures/*.toml")), Warnings()
    for path in paths:
        load_method(path, progress)
    assert paths and not progress.text
