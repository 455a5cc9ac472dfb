"""Turning what a user asks for a word into an entry, and telling them what it will do."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from corpusdb.curation.lexicon import some_words
from corpusdb.errors import CorpusError, UsageError
from corpusdb.progress import Progress, some
from corpusdb.store.corpus import Corpus
from corpusdb.text.english import cmu
from corpusdb.text.english.language import in_phones_of, is_homograph
from corpusdb.text.explaining import Said, explain_text, sounds_like
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.languages import is_english
from corpusdb.text.lexicon_words import checked_word
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation
from corpusdb.text.sounds_like import read_likeness
from corpusdb.text.stored_lexicon import phones_of
from corpusdb.text.typed_phones import marks_stress, read_phones


@dataclass(frozen=True)
class Entry:
    word: str
    """As it is stored."""
    pronunciations: tuple[Pronunciation, ...]
    said: tuple[Said, ...]
    front_end: FrontEnd
    """The corpus's, with this entry."""


def make_entry(
    corpus: Corpus,
    written: str,
    phones: str | None,
    like: str | None,
    progress: Progress,
    *,
    is_variant: bool = False,
) -> Entry:
    """From either `phones` or what it sounds `like`. A variant goes after those that the word has.
    It changes nothing, and warns of each guess."""
    if (phones is None) == (like is None):
        raise UsageError('give either phones, or what it sounds like: --like "shiv AWN"')
    word, written = checked_word(written), written.strip()
    before, spoken = corpus.front_end(), _spoken_phones(corpus)
    if phones is None:
        forms = _from_likeness(like or "", _without(word, before), progress)
    else:
        forms = _from_phones(word, phones, before, spoken, progress)
    forms = tuple(in_phones_of(before.lexicon, f) if is_english(corpus.lang) else f for f in forms)
    if is_variant:
        known = before.lexicon.get(word) or _forms_of(written, before)
        forms = tuple(dict.fromkeys((*known, *forms)))
    after = corpus.front_end({word: forms})
    found = explain_text(written, after, with_variants=True)
    if [own.entries for own in found] != [(word,)]:
        raise CorpusError(_why_unused(written, after))
    if word not in before.lexicon:
        _warn_of_reach(written, word, len(forms), before, progress)
    warn_of_unsaid(corpus, _forms_of(written, after), progress, spoken)
    return Entry(word, forms, found[0].said, after)


def warn_of_unsaid(
    corpus: Corpus,
    forms: Iterable[Pronunciation],
    progress: Progress,
    spoken: dict[str, set[str]] | None = None,
) -> None:
    """Of phones that a speaker has no recording of."""
    wanted = sorted({phone for form in forms for syllable in form for phone in syllable.phones})
    lacking: dict[tuple[str, ...], list[str]] = {}
    spoken = _spoken_phones(corpus) if spoken is None else spoken
    for speaker, own in spoken.items():
        nearest = phone_set(corpus.lang).nearest
        if lack := tuple(f"{p!r} (nearest: {nearest(p, own)[0]})" for p in wanted if p not in own):
            lacking.setdefault(lack, []).append(speaker)
    for lack, speakers in list(lacking.items())[:3]:
        who = "the speaker" if len(spoken) == 1 else some(speakers)
        verb = "have" if len(speakers) > 1 else "has"
        progress.warn(f"{who} {verb} never said {some(lack)}, so another phone will stand in")


def _spoken_phones(corpus: Corpus) -> dict[str, set[str]]:
    query = (
        "SELECT speaker, list(DISTINCT base_phone) FROM phones p JOIN utterances u "
        "ON u.id = utterance_id WHERE NOT is_pause GROUP BY 1 ORDER BY 1"
    )
    return {speaker: set(phones) for speaker, phones in corpus.rows(query)}


def _without(word: str, front_end: FrontEnd) -> FrontEnd:
    """So that the same command twice gives the same entry."""
    lexicon = front_end.lexicon
    if word in lexicon and not front_end.has_whole_dictionary:
        with suppress(CorpusError):  # The language may have nothing but this entry.
            return FrontEnd(front_end.lang, {own: lexicon[own] for own in lexicon if own != word})
    return front_end


def _forms_of(written: str, front_end: FrontEnd) -> tuple[Pronunciation, ...]:
    """None for what is read as several words."""
    readings = list(front_end.readings(written, with_alternatives=True))
    return readings[0].pronunciations if len(readings) == 1 else ()


def _from_likeness(like: str, front_end: FrontEnd, progress: Progress) -> tuple[Pronunciation, ...]:
    form, guessed, spelt = read_likeness(like, front_end)
    if spelt:
        progress.warn(
            f"spelt out by the names of the letters: {some_words(spelt)}; "
            "for their sounds, write whole syllables"
        )
    if guessed:
        progress.warn(
            f"the stress was guessed to be on {guessed!r}; to choose it, write that piece alone "
            "in capitals"
        )
    return (form,)


def _from_phones(
    word: str, phones: str, front_end: FrontEnd, spoken: dict[str, set[str]], progress: Progress
) -> tuple[Pronunciation, ...]:
    lang = front_end.lang
    in_use: Collection[str] = phones_of(front_end.lexicon).union(*spoken.values())
    forms = read_phones(word, phones, lang, in_use)
    if marks_stress(phones) or any(s.tone for form in forms for s in form):
        return forms
    if not any(s.stress for form in forms for s in form):
        usual = _forms_of(word, _without(word, front_end))
        forms = tuple(_stressed_like(form, usual[0]) if usual else form for form in forms)
    if len(forms[0]) > 1 and any(s.stress for s in forms[0]):
        mark = "1 after" if is_english(lang) and phones.isascii() else "ˈ before"
        progress.warn(
            f"the stress was guessed, as in {sounds_like(forms[0], lang, word)}; "
            f"to choose it, put {mark} the vowel"
        )
    return forms


def _stressed_like(form: Pronunciation, usual: Pronunciation) -> Pronunciation:
    """As far from the end as the word's stress is now, if it has one."""
    from_end = next((at for at, s in enumerate(reversed(usual)) if s.stress == 1), None)
    if from_end is None:
        return form
    main = max(0, len(form) - 1 - from_end)
    return tuple(replace(s, stress=int(at == main)) for at, s in enumerate(form))


def _why_unused(written: str, front_end: FrontEnd) -> str:
    read = " ".join(own.text for own in front_end.readings(written))
    cause = f"an entry would not hold for {written!r}, which is read as {read!r}"
    if front_end.has_whole_dictionary and is_english(front_end.lang):
        cause += (
            ": this corpus's lexicon is a whole dictionary, which leaves common abbreviations to "
            "their context. Write <phoneme> or <sub> in the text instead"
        )
    return cause


def _warn_of_reach(
    written: str, word: str, variants: int, before: FrontEnd, progress: Progress
) -> None:
    """Where a new entry holds more widely, or less, than the user may think."""
    if word.endswith(".") and word.count(".") == 1:
        progress.warn(f"{word!r} holds only where the dot is written; {word[:-1]!r} would for both")
    if not is_english(before.lang):
        return
    if variants == 1 and is_homograph(word):
        progress.warn(
            f"{word!r} was said in several ways, by its context, and will now be said in one; "
            "--variant adds another"
        )
    if written != word and cmu.look_up(word):
        as_typed, plain = ([r.text for r in before.readings(own)] for own in (written, word))
        if as_typed != plain == [word]:
            progress.warn(f"case is ignored, so the entry also holds for the word {word!r}")
