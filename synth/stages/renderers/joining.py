"""The settings that the renderers of recorded units share."""

from synth.stages.settings import Settings, setting


class PauseSettings(Settings):
    pause_kept_s: float = setting(
        0.08, "Seconds of recorded sound that are kept at each end of a pause"
    )


class JoinSearch(Settings):
    join_search: bool = setting(True, "Move each join to where the two waveforms are in phase")


class FadeSettings(JoinSearch):
    fade_s: float = setting(0.01, "The length of the cross-fade at a join, in seconds", high=0.2)
