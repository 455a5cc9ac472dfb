"""A recording as the target, in place of a prediction (cmu-2007, 2.3)."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from corpusdb.align import align
from corpusdb.analysis.mfcc import mfcc
from corpusdb.analysis.world import analyze, estimate_f0_range
from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.audio import Audio, read_audio
from corpusdb.ingestion.aligners import MODEL, load_aligner
from corpusdb.text.records import Script
from synth.models.averages import AverageModel, left_shares
from synth.pipeline.requests import script_request
from synth.records import Request, Trajectory
from synth.signal_processing.loudness import NEPERS_PER_DB, loudness_db
from synth.signal_processing.tracks import filled_log, to_frames, usual_log_f0
from synth.stages.trajectories import half_bounds, targets_of
from synth.voice import Voice

LONGEST_S = 120.0
LABEL_SLACK_S = 0.05


def recorded_request(voice: Voice, path: Path, said: str | Script) -> Request:
    """`said` is the recording's text, or its labels with their times."""
    audio = read_audio(path)
    duration_s = len(audio.samples) / audio.rate
    if duration_s > LONGEST_S:
        raise InputError(path, f"a target may last {LONGEST_S:g} s, and this is {duration_s:.0f} s")
    script = _aligned(voice, path, audio, said) if isinstance(said, str) else said
    if script.segments[-1].end_s is None:
        raise CorpusError("labels for --target need times; give the text instead, to align it")
    if script.segments[-1].end_s > duration_s + LABEL_SLACK_S:
        cause = f"it lasts {duration_s:.2f} s, and the labels {script.segments[-1].end_s:.2f} s"
        raise InputError(path, cause)
    request = script_request(script, voice.lang)
    frames = analyze(audio.samples, audio.rate, estimate_f0_range([(audio.samples, audio.rate)]))
    edges = to_frames(np.array([script.segments[0].start_s, *(s.end_s for s in script.segments)]))
    rows = np.arange(edges[0], max(edges[-1], edges[0] + 1)).clip(0, len(frames.f0) - 1)
    edges = np.append(edges[:-1] - edges[0], len(rows))
    mcep, f0, energy = frames.mcep[rows], frames.f0[rows], frames.energy[rows]
    spoken = energy[~request.context["is_pause"].repeat(np.diff(edges))]
    if len(spoken):
        mcep[:, 0] += (voice.resources.usual_loudness_db - loudness_db(spoken)) * NEPERS_PER_DB
    log_f0 = np.nan_to_num(filled_log(f0), nan=usual_log_f0(f0))
    averages = AverageModel(voice.lang, voice.resources.models["averages"])
    bounds = half_bounds(edges, left_shares(averages(request)))
    return replace(request, recorded=targets_of(Trajectory(mcep, log_f0, f0 > 0, bounds), request))


def _aligned(voice: Voice, path: Path, audio: Audio, text: str) -> Script:
    stored = voice.corpus.manifest.models.get(voice.speaker, {}).get(MODEL)
    if stored is None:
        raise CorpusError(
            "this corpus came with its labels and has no aligner: give --target with timed --labels"
        )
    words, features = voice.front_end.transcript(text).words, mfcc(audio.samples, audio.rate)
    model = load_aligner(voice.corpus.path / stored)
    try:
        return align(model, features, words, len(audio.samples) / audio.rate)
    except CorpusError as error:
        raise InputError(path, str(error)) from error
