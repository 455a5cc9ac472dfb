"""Which recordings have some words, and whether they were aligned by the present lexicon."""

from collections.abc import Collection
from dataclasses import dataclass

from corpusdb.ingestion.job import alignment_fingerprint
from corpusdb.ingestion.stored_utterances import StoredUtterances
from corpusdb.store.corpus import Corpus
from corpusdb.text.letters import without_accents
from corpusdb.text.records import Syllable

_FEW_WORDS = 50
_STAND_IN = ((Syllable(("m",)),),)
"""An entry for a word that has none, to find where one would hold."""


@dataclass(frozen=True)
class WordRecordings:
    outdated: dict[int, str]
    """Names by id."""
    supplied: tuple[str, ...] = ()
    """Their labels were supplied or corrected, and do not follow the lexicon."""


def recordings_with(corpus: Corpus, words: Collection[str] | None) -> WordRecordings:
    """`words` are as entries have them. With None, those of the whole lexicon, and any that has
    left it."""
    if not (candidates := _candidates(corpus, words)):
        return WordRecordings({})
    stored, front_end = StoredUtterances(corpus).utterances, corpus.front_end()
    absent = {word: _STAND_IN for word in words or () if word not in front_end.lexicon}
    finder = corpus.front_end(absent) if absent else front_end
    wanted = set(front_end.lexicon if words is None else words)
    has_speakers = len({own.entry.speaker for own in stored.values()}) > 1
    outdated, supplied = {}, []
    for id in candidates:
        own = stored[id]
        name = f"{own.entry.speaker}: " * has_speakers + own.entry.name
        has_word = bool(wanted) and not wanted.isdisjoint(finder.entries_in(own.text))
        if own.is_supplied:
            supplied += [name] * has_word
        elif has_word or words is None:
            sentence = front_end.transcript(own.text)
            if alignment_fingerprint(own.entry.audio_hash, own.text, sentence) != own.fingerprint:
                outdated[id] = name
    return WordRecordings(outdated, tuple(supplied))


def _candidates(corpus: Corpus, words: Collection[str] | None) -> list[int]:
    """Reading every transcript is slow, so a few words are first looked for by their letters."""
    rows = corpus.rows(
        "SELECT u.id, text || ' ' || coalesce(string_agg(word, ' ' ORDER BY w.id), '') "
        "FROM utterances u LEFT JOIN words w ON w.utterance_id = u.id "
        "GROUP BY u.id, text ORDER BY 1"
    )
    # A stem may lose its last letter, as "bake" does in "baking".
    stems = [own[:-1] or own for own in map(_letters, words or ())]
    if words is None or len(words) > _FEW_WORDS or not all(stems):
        return [id for id, _ in rows]
    texts = ((id, _letters(text)) for id, text in rows)
    return [id for id, text in texts if any(stem in text for stem in stems)]


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, without_accents(text.lower())))
