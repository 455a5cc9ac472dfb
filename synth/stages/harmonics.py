"""The settings that the harmonic method's cost and renderer share, and the codec they make."""

from synth.models.harmonic import BANDS, Codec
from synth.stages.resources import Resources
from synth.stages.settings import Settings, setting


class FrameSettings(Settings):
    spectral_components: int = setting(
        24, "How many principal components describe a period's spectrum", low=1, high=BANDS
    )
    blackman_frame: bool = setting(
        False, "Analyse three periods under a Blackman window, in place of one with no window"
    )


def speaker_codec(
    resources: Resources, settings: FrameSettings, phases: int
) -> tuple[Codec, float]:
    """With the speaker's usual F0. Each kind of frame has principal components of its own."""
    is_blackman = settings.blackman_frame
    model = resources.models["blackman-harmonics" if is_blackman else "harmonics"]
    codec = Codec(resources.sample_rate, model, settings.spectral_components, phases, is_blackman)
    return codec, float(model["usual_f0"])
