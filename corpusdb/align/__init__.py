"""Forced alignment with HMMs trained on the speaker."""

from corpusdb.align.example import Example
from corpusdb.align.forced_alignment import align
from corpusdb.align.model import AcousticModel
from corpusdb.align.training import train_aligner

__all__ = ["AcousticModel", "Example", "align", "train_aligner"]
