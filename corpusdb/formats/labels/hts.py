"""HTS full-context names, at phone or state level. They give no spelling for words."""

import re
from dataclasses import replace

from corpusdb.formats.labels.tiers import Tier, is_silence
from corpusdb.formats.records import Interval, Labels

_CENTRE = re.compile(r"[^-]+-([^+]+)\+.")
_STATE = re.compile(r"(.+)\[(\d{1,3})\]")
_PLACES = re.compile(
    r"[@:](?P<in_syllable>\d{1,4})_\d+/A[:/].*?/B[:/](?P<stress>\d)-\w+-\d+[@:](?P<in_word>\d{1,4})-"
)


def is_full_context(label: str) -> bool:
    return bool(re.match(r"[^\s^~]+[\^~][^\s-]+-[^\s+]+\+[^\s=]+=\S", label))


def from_contexts(tier: Tier) -> Labels:
    """Join states into phones and reduce names to their centre. Plain names pass unchanged."""
    phones: list[Interval] = []
    syllables: list[Interval] = []
    words: list[Interval] = []
    for model in _join_states(tier):
        centre = _CENTRE.match(model.label)
        phone = replace(model, label=centre[1]) if centre else model
        phones.append(phone)
        places = _PLACES.search(model.label)
        if not places or is_silence(phone.label):
            continue
        starts_syllable = int(places["in_syllable"]) == 1 or not syllables
        if starts_syllable:
            stress = int(places["stress"])
            syllables.append(Interval(phone.label, phone.start_s, phone.end_s, stress=stress))
        else:
            label = f"{syllables[-1].label} {phone.label}"
            syllables[-1] = replace(syllables[-1], label=label, end_s=phone.end_s)
        if not words or (starts_syllable and int(places["in_word"]) == 1):
            words.append(Interval("", phone.start_s, phone.end_s))
        else:
            words[-1] = replace(words[-1], end_s=phone.end_s)
    return Labels(tuple(phones), tuple(words), tuple(syllables))


def _join_states(tier: Tier) -> list[Interval]:
    models: list[Interval] = []
    previous = None
    for interval in tier:
        state = _STATE.fullmatch(interval.label)
        ends: tuple[float, ...] = () if interval.end_s is None else (interval.end_s,)
        if not state:
            models.append(interval)
        elif previous and previous[1] == state[1] and int(previous[2]) < int(state[2]):
            ends = models[-1].state_ends_s + ends
            models[-1] = replace(models[-1], end_s=interval.end_s, state_ends_s=ends)
        else:
            models.append(replace(interval, label=state[1], state_ends_s=ends))
        previous = state
    return models
