"""The setting that the harmonic method's cost and renderer share."""

from synth.models.harmonic import BANDS
from synth.stages.settings import Settings, setting


class SpectralComponents(Settings):
    spectral_components: int = setting(
        24, "How many principal components describe a period's spectrum", low=1, high=BANDS
    )
