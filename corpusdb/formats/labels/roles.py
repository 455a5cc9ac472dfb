"""What the tiers of a TextGrid mean: whose they are, and at which level."""

import re
from bisect import bisect_left
from dataclasses import dataclass, replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.labels.textgrid import NamedTier
from corpusdb.formats.labels.tiers import Tier, guess_level, span, spoken, with_pauses
from corpusdb.formats.records import Interval, Labels

# Within a level, an earlier name wins over a later one.
_TIER_NAMES = {
    "phones": "phone phoneme phon phonetic phn mau segment seg phonem fonema fone laut",
    "words": "word wrd ort-mau ort token tokensalign mot wort wörter palabra",
    "syllables": "syllable syll syl mas syllabe silbe silben sílaba",
    "utterances": "utterance utt sentence transcript transcription text trn orthography ortho ipu",
    "phrases": "phrase",
}
_LEVELS = {
    name + plural: (level, rank)
    for level, names in _TIER_NAMES.items()
    for rank, name in enumerate(names.split())
    for plural in ("", "s")
}
_ANONYMOUS = re.compile(r"(default|speech|labels?|annotations?|tier)?[ _]?\d*", re.I)
_REMARKS = re.compile(r"(note|comment|remark|translation|gloss|noise|tone|event|silence)s?\b", re.I)
_STRESS = {"ˈ": 1, "ˌ": 2}


@dataclass(frozen=True, slots=True)
class Track:
    """All that a label file says of one speaker."""

    labels: Labels
    speaker: str | None = None
    utterances: Tier = ()
    """The labelled intervals of an utterance tier."""


def tracks_of(path: Path, tiers: list[NamedTier]) -> list[Track]:
    tiers = [tier for tier in tiers if spoken(interval for _, interval in tier.entries)]
    named = [(meaning, tier) for tier in tiers if (meaning := _meaning(tier.name))]
    speakers: dict[str | None, dict[str, Tier]] = {}
    for (speaker, level, _), tier in sorted(named, key=lambda pair: pair[0][2]):
        if level not in speakers.setdefault(speaker, {}):
            speakers[speaker][level] = _tidy(tier)
    for tier in tiers:
        if tier.name in speakers and not _meaning(tier.name):
            speakers[tier.name].setdefault("utterances", _tidy(tier))
    return [
        _track(speaker, levels) for speaker, levels in (speakers or _guess(path, tiers)).items()
    ]


def _meaning(name: str) -> tuple[str | None, str, int] | None:
    """Speaker, level and rank, from "words", the aligners' "Ann - words" or ELAN's "words@Ann"."""
    name = name.strip("\"' ")
    before, _, after = name.rpartition(" - ")
    level, _, participant = name.partition("@")
    plain = re.sub(r"[ _-]?(tier|\d+)$", "", name, flags=re.I)
    for speaker, key in ((before, after), (participant, level), ("", plain)):
        if known := _LEVELS.get(key.strip().lower()):
            return speaker.strip() or None, *known
    return None


def _tidy(tier: NamedTier) -> Tier:
    return tuple(replace(item, label=" ".join(item.label.split())) for item in tier.intervals())


def _guess(path: Path, tiers: list[NamedTier]) -> dict[str | None, dict[str, Tier]]:
    """With no known tier name: one speaker's levels, or else a tier for each speaker."""
    tiers = [tier for tier in tiers if not _REMARKS.match(tier.name)]
    if not tiers:
        return {None: {}}
    tidied = [_tidy(tier) for tier in tiers]
    levels = [guess_level(tier) for tier in tidied]
    fine = "phones" in levels or (levels == ["words"] and _ANONYMOUS.fullmatch(tiers[0].name))
    names = [tier.name for tier in tiers]
    keys = levels if fine else names
    if len(set(keys)) < len(keys):
        raise InputError(
            path,
            f"cannot tell what the tiers {', '.join(map(repr, names))} hold; name them "
            "phones, syllables, words or utterance, or each after its speaker",
        )
    if fine:
        return {None: dict(zip(levels, tidied, strict=True))}
    if len(tiers) == 1 and _ANONYMOUS.fullmatch(names[0]):
        return {None: {"utterances": tidied[0]}}
    return {name: {"utterances": tier} for name, tier in zip(names, tidied, strict=True)}


def _track(speaker: str | None, levels: dict[str, Tier]) -> Track:
    phones = with_pauses(levels.get("phones", ()))
    syllables = syllables_of(levels.get("syllables", ()), phones)
    utterances = spoken(levels.get("utterances") or levels.get("phrases", ()))
    if "utterances" not in levels and len(utterances) == 1:
        # A lone phrase gives the text, and the pauses around it still belong to the utterance.
        utterances = (Interval(utterances[0].label),)
    return Track(
        Labels(phones, spoken(levels.get("words", ()), phones), syllables), speaker, utterances
    )


def syllables_of(tier: Tier, phones: Tier) -> Tier:
    """Read stress from a leading ˈ or ˌ, and tone from a final digit that is not a phone's own."""
    tier, syllables = spoken(tier, phones), []
    unmarked = 0 if any(syllable.label[0] in _STRESS for syllable in tier) else None
    middles = [sum(span(phone)) / 2 for phone in phones]
    for syllable in tier:
        first, last = (bisect_left(middles, time) for time in span(syllable))
        inside = "".join(phone.label for phone in phones[first:last]).lstrip("ˈˌ")
        label, tone = syllable.label.lstrip("ˈˌ").strip(), None
        if re.fullmatch(r".*\D.*[0-9]", label) and (
            label[:-1].replace(" ", "") == inside or not inside[-1:].isdigit()
        ):
            label, tone = label[:-1].strip(), int(label[-1])
        stress = _STRESS.get(syllable.label[0], unmarked)
        syllables.append(replace(syllable, label=label or syllable.label, stress=stress, tone=tone))
    return tuple(syllables)
