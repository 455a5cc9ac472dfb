"""Scoring what listeners type, with the corpus's own lexicon."""

from functools import cached_property
from pathlib import Path

from corpusdb.store.corpus import Corpus
from corpusdb.store.listening.records import ListeningTest, Sentence
from corpusdb.text.stored_lexicon import StoredLexicon
from synth.evaluation.word_errors import Scorer


class TypedAnswers:
    def __init__(self, root: Path) -> None:
        self._root = root

    @cached_property
    def scorer(self) -> Scorer:
        with Corpus(self._root) as corpus:
            lexicon = StoredLexicon(corpus.lexicon_entries())
            return Scorer(corpus.lang, lexicon, forgive_spelling=True)

    def score(self, test: ListeningTest, sentence: Sentence, typed: str) -> tuple[int, int]:
        """The errors, and the words that count. A long wrong answer is no worse than none."""
        score = self.scorer.score(sentence.text, typed, test.design.test_word)
        return min(score.errors, score.words), score.words
