"""Stored utterances as scripts again."""

from collections.abc import Sequence
from itertools import groupby

from corpusdb.store.corpus import Corpus
from corpusdb.text.lexicon import parse_pronunciation
from corpusdb.text.records import Script, Segment, Word


def stored_scripts(corpus: Corpus, utterance_ids: Sequence[int]) -> dict[int, Script]:
    """By utterance id, with times from the start of each utterance's own audio."""
    chosen = "utterance_id IN (SELECT unnest($ids::BIGINT[]))"
    parameters = {"ids": [int(id) for id in utterance_ids]}
    word_rows = corpus.rows(
        "SELECT utterance_id, word, pronunciation, source, pos, is_content, is_capitalized, "
        f"prepunctuation, punctuation FROM words WHERE {chosen} ORDER BY utterance_id, id",
        parameters,
    )
    words = {
        id: tuple(
            Word(text, (parse_pronunciation(spelling, corpus.lang),), *rest)
            for _, text, spelling, *rest in rows
        )
        for id, rows in groupby(word_rows, key=lambda row: row[0])
    }
    phone_rows = corpus.rows(
        "SELECT utterance_id, base_phone, phone, p.start_s - u.start_s, p.end_s - u.start_s, "
        "[end_s - u.start_s FOR end_s IN state_ends_s], p.score "
        f"FROM phones p JOIN utterances u ON u.id = utterance_id WHERE {chosen} "
        "ORDER BY utterance_id, p.id",
        parameters,
    )
    return {
        id: Script(
            words[id],
            tuple(
                Segment(phone, label, start, end, tuple(states), score)
                for _, phone, label, start, end, states, score in rows
            ),
        )
        for id, rows in groupby(phone_rows, key=lambda row: row[0])
    }
