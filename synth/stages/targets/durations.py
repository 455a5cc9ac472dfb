"""The setting that the papers' duration models share."""

from synth.stages.settings import Settings, setting


class DurationSettings(Settings):
    duration_scale: float = setting(
        1.0, "A factor on the predicted lengths: the beta of ucd-2011", low=0.25, high=4
    )
