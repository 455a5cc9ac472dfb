"""Text in, sentences of pronounced words out."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise

from corpusdb.errors import CorpusError
from corpusdb.limits import MAX_TEXT_CHARS
from corpusdb.text.character_names import is_lone, named
from corpusdb.text.language import FULL_LEXICON_WORDS, Lexicon, Reading
from corpusdb.text.languages import open_language
from corpusdb.text.layout import as_typed, plain_text
from corpusdb.text.phonetics import is_pause
from corpusdb.text.records import PAUSE, Script, Segment, Sentence, Word
from corpusdb.text.stored_lexicon import StoredLexicon
from corpusdb.text.tokens import NO_TOKEN, Span, Token, tokenize, without_notes

MAX_SENTENCE_WORDS = 60
_MAX_SENTENCE_TOKENS = 4 * MAX_SENTENCE_WORDS
_CLAUSE_STARTS = frozenset({"conj", "prep"})


class NothingToSpeakError(CorpusError):
    """A text has no word that can be read."""


class FrontEnd:
    """Reads one language, with the user's lexicon ahead of every other source.

    >>> [word.text for word in next(FrontEnd().sentences("Dr. Lee paid $5.")).words]
    ['doctor', 'lee', 'paid', 'five', 'dollars']
    """

    def __init__(self, lang: str = "en", lexicon: Lexicon | None = None) -> None:
        self.lang = lang
        if not isinstance(lexicon, StoredLexicon):
            lexicon = {word.lower(): found for word, found in (lexicon or {}).items()}
        self.lexicon: Lexicon = lexicon
        self.has_whole_dictionary = len(lexicon) >= FULL_LEXICON_WORDS
        self._language = open_language(lang, lexicon)

    def sentences(self, text: str, name_characters: bool = False) -> Iterator[Sentence]:
        """Text as it is pasted, or SSML. All but the first sentence are read on demand.

        `name_characters` is for one character, and for a text with no word that can be read.
        """
        _check_length(text)
        if name_characters and is_lone(text):
            return self._sentences(named(text, self.lang, self._can_say), ())
        spans, warnings = self._spans(text)
        try:
            return self._sentences(spans, warnings)
        except NothingToSpeakError:
            if not name_characters:
                raise
        left = "".join(span.text for span in spans).strip()
        return self._sentences(named(left or text, self.lang, self._can_say), ())

    def _can_say(self, spans: list[Span]) -> bool:
        tokens = list(self._tokens(spans))
        words, _, unspoken = _words(tokens, self._language.read(tokens, False))
        return bool(words) and not unspoken

    def _sentences(self, spans: list[Span], warnings: tuple[str, ...]) -> Iterator[Sentence]:
        groups = _sentence_tokens(self._tokens(spans))
        found = _speakable(chain.from_iterable(map(self._read_in_parts, groups)))
        return chain([replace(next(found), warnings=warnings)], found)

    def split(self, text: str) -> list[str]:
        """The sentences of a text that is not SSML, found without reading their words."""
        tokens = self._tokens([Span(plain_text(text, self.lang)[0])])
        return [" ".join(token.raw for token in group) for group in _sentence_tokens(tokens)]

    def transcript(self, text: str) -> Sentence:
        """What a recording says, with each pronunciation that the speaker may have used."""
        words, _, unspoken = _words(*self._read_transcript(text))
        return Sentence(text, tuple(words), unspoken)

    def entries_in(self, transcript: str) -> set[str]:
        """The words of the user's lexicon that it is said by."""
        return {entry for own in self._read_transcript(transcript)[1] for entry in own.entries}

    def readings(self, text: str, with_alternatives: bool = False) -> Iterator[Reading]:
        """The words of `sentences`, each with its token and with where it came from."""
        _check_length(text)
        for tokens in _sentence_tokens(self._tokens(self._spans(text)[0])):
            yield from self._language.read(self._language.regroup(tokens), with_alternatives)

    def transcript_sentences(
        self, text: str
    ) -> Iterator[tuple[list[Token], list[Word], list[Token]]]:
        """A transcript of any length: each sentence's tokens, its words, and the token of each."""
        for tokens in _sentence_tokens(self._tokens([Span(without_notes(text))])):
            tokens = self._language.regroup(tokens)
            words, owners, _ = _words(tokens, self._language.read(tokens, False))
            yield tokens, words, owners

    def phones(self, text: str) -> Script:
        """Phones between spaces, with "pau" for a pause and "|" or "#" between words."""
        _check_length(text)
        words: list[Word] = []
        segments = [Segment(PAUSE)]
        pending: list[str] = []
        for label in [*text.replace("|", " | ").split(), PAUSE]:
            if label != "|" and not is_pause(label):
                pending.append(label)
                continue
            if pending:
                pronunciation = self._language.parse_phones(" ".join(pending), is_ipa=False)
                words.append(Word("", (pronunciation,), source="markup"))
                segments += map(Segment, words[-1].phones)
                pending = []
            if label not in ("|", "#") and segments[-1].phone != PAUSE:
                segments.append(Segment(PAUSE))
        if not words:
            raise CorpusError("there are no phones to speak")
        return Script(tuple(words), tuple(segments))

    def _read_transcript(self, text: str) -> tuple[list[Token], list[Reading]]:
        _check_length(text)
        tokens = list(self._tokens([Span(as_typed(without_notes(text), self.lang))]))
        tokens = self._language.regroup(tokens)
        return tokens, self._language.read(tokens, with_alternatives=True)

    def _spans(self, text: str) -> tuple[list[Span], tuple[str, ...]]:
        """And warnings."""
        if "<" in text:
            from corpusdb.text.ssml import is_ssml, parse_ssml

            if is_ssml(text):
                return parse_ssml(text, self.lang)
        plain, warnings = plain_text(text, self.lang)
        return [Span(plain)], warnings

    def _tokens(self, spans: Iterable[Span]) -> Iterator[Token]:
        """Tokens, less the dots that only mark abbreviations."""
        before = NO_TOKEN
        pairs = pairwise(chain(tokenize(spans), [NO_TOKEN, NO_TOKEN]))
        for (token, after), (_, beyond) in pairwise(pairs):
            may_go_on = token.is_dotted and after is not NO_TOKEN and not token.ends_paragraph
            if may_go_on and self._language.is_abbreviation(before, token, after, beyond):
                token.post = token.post[1:]
            yield token
            before = token

    def _read_in_parts(self, tokens: list[Token]) -> Iterator[Sentence]:
        tokens = self._language.regroup(tokens)
        words, owners, unspoken = _words(tokens, self._language.read(tokens, False))
        if len(words) <= MAX_SENTENCE_WORDS:
            yield Sentence(" ".join(token.raw for token in tokens), tuple(words), unspoken)
            return
        start = 0
        while start < len(words):
            end = _part_end(words, start)
            text = " ".join(token.raw for token in dict.fromkeys(owners[start:end]))
            yield Sentence(text, tuple(words[start:end]), unspoken if start == 0 else ())
            start = end


def _check_length(text: str) -> None:
    if len(text) > MAX_TEXT_CHARS:
        raise CorpusError(
            f"the text has {len(text):,} characters, over the limit of {MAX_TEXT_CHARS:,}"
        )


def _sentence_tokens(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    group: list[Token] = []
    for token, after in pairwise(chain(tokens, [NO_TOKEN])):
        group.append(token)
        if after is NO_TOKEN or _ends_sentence(token, after):
            yield group
            group = []
        elif len(group) == _MAX_SENTENCE_TOKENS:
            end = max(range(len(group) // 2, len(group)), key=lambda i: (bool(group[i].post), i))
            yield group[: end + 1]
            group = group[end + 1 :]


def _ends_sentence(token: Token, after: Token) -> bool:
    post = token.post
    if token.ends_paragraph or not post:
        return token.ends_paragraph
    if not any(mark in post for mark in ".?!") or post[-1] in ",;:":
        return False
    # Speech runs on after '"Stop!" she said' and after 'well... maybe'.
    return not (after.text[0].islower() and (post[-1] not in ".?!" or ".." in post))


def _part_end(words: Sequence[Word], start: int) -> int:
    """Where to cut a long sentence: at the heaviest punctuation, else before a clause."""
    left = len(words) - start
    if left <= MAX_SENTENCE_WORDS:
        return len(words)
    shortest = MAX_SENTENCE_WORDS // 6

    def merit(end: int) -> tuple[bool, bool, bool, int]:
        marks = words[end - 1].punctuation
        is_heavy = any(mark in marks for mark in ";:-")
        return is_heavy, bool(marks), words[end].pos in _CLAUSE_STARTS, end

    return max(range(start + shortest, start + min(MAX_SENTENCE_WORDS, left - shortest)), key=merit)


def _words(
    tokens: Sequence[Token], readings: Sequence[Reading]
) -> tuple[list[Word], list[Token], tuple[str, ...]]:
    """The words, the token of each, and what has no reading."""
    unspoken = [piece for token in tokens for piece in token.unspoken]
    unspoken += [reading.text for reading in readings if not reading.pronunciations]
    spoken = [reading for reading in readings if reading.pronunciations]
    place = {token: index for index, token in enumerate(tokens)}
    places = [place[reading.token] for reading in spoken]
    words = []
    for i, reading in enumerate(spoken):
        token = reading.token
        is_first = i == 0 or places[i - 1] != places[i]
        punctuation, break_s = reading.punctuation, None
        # A token that says nothing leaves its punctuation and break to the word before.
        for passed in tokens[places[i] : places[i + 1] if i + 1 < len(spoken) else None]:
            punctuation += passed.post
            if passed.break_s is not None:
                break_s = (break_s or 0.0) + passed.break_s
        word = Word(
            reading.text,
            reading.pronunciations,
            reading.source,
            reading.pos,
            reading.is_content,
            is_first and token.text[0].isupper(),
            token.pre if is_first else "",
            punctuation,
            tokens[0].break_before_s if i == 0 else None,
            break_s,
            token.markup.style,
            token.markup.lessemes,
        )
        if word.lessemes and len(word.lessemes) != len(word.phones):
            raise CorpusError(
                f"<lesseme> gives {len(word.lessemes)} labels, but '{word.text}' has "
                f"{len(word.phones)} phones: {' '.join(word.phones)}"
            )
        words.append(word)
    return words, [reading.token for reading in spoken], tuple(dict.fromkeys(unspoken))


def _speakable(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """The sentences that have words. What the others could not say is reported by a neighbour."""
    held: Sentence | None = None
    unspoken: dict[str, None] = {}
    for sentence in sentences:
        if sentence.words:
            if held:
                yield Sentence(held.text, held.words, tuple(unspoken))
                unspoken = {}
            held = sentence
        unspoken.update(dict.fromkeys(sentence.unspoken))
    if not held:
        pieces = ", ".join(repr(piece[:40]) for piece in list(unspoken)[:5])
        raise NothingToSpeakError(
            "the text has nothing to speak" + (pieces and f": no reading for {pieces}")
        )
    yield Sentence(held.text, held.words, tuple(unspoken))
