"""The weights that several costs read. A setting has one meaning and one default in all."""

from synth.stages.settings import Settings, setting


class ContextWeights(Settings):
    neighbour_weight: float = setting(2.0, "The cost of another neighbouring phone")
    stress_weight: float = setting(0.4, "The cost of a vowel with another stress")
    tone_weight: float = setting(2.0, "The cost of a vowel with another tone")


class JoinWeights(Settings):
    join_weight: float = setting(0.2, "The cost of any join")
    join_spectrum_weight: float = setting(0.6, "The weight of a step in the spectrum at a join")
    join_f0_weight: float = setting(0.9, "The weight of a step in F0 at a join")


class SpectrumWeights(Settings):
    spectrum_weight: float = setting(0.8, "The weight of a miss in the spectrum")
    energy_weight: float = setting(0.15, "The weight of a miss in loudness")


class F0Weight(Settings):
    f0_weight: float = setting(0.15, "The weight of a miss in F0")


class DurationWeight(Settings):
    duration_weight: float = setting(0.2, "The weight of a miss in length")
