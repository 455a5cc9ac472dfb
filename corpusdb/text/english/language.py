"""American English: normalization, CMUdict, homographs, weak forms and letter-to-sound."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache

from corpusdb.text.english import cmu, short_forms, tagger
from corpusdb.text.english.arpabet import ARPABET, parse_arpabet
from corpusdb.text.english.context import TokenInContext
from corpusdb.text.english.from_ipa import to_arpabet
from corpusdb.text.english.morphology import derive, with_suffix
from corpusdb.text.english.normalizer import Normalizer
from corpusdb.text.english.phrases import regrouped
from corpusdb.text.english.user_words import UserWords
from corpusdb.text.english.word_lists import word_class
from corpusdb.text.language import FULL_LEXICON_WORDS, Lexicon, Reading, given_reading
from corpusdb.text.letters import without_accents
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation, Syllable
from corpusdb.text.stored_lexicon import phones_of
from corpusdb.text.tables import alphabet, read_table
from corpusdb.text.tokens import NO_TOKEN, Token

_CLAUSE_MARKS = frozenset(".,;:!?-()")
_SAMPLED_WORDS = 200
_TOPIC_WORDS = 6


class English:
    parse_phones = staticmethod(parse_arpabet)

    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon, self._is_full = lexicon, len(lexicon) >= FULL_LEXICON_WORDS
        self._users = UserWords({} if self._is_full else lexicon, _is_read_by_context)
        self._normalizer = Normalizer(lambda word: bool(self._listed(word)), self._is_given)
        self._own_phones = _own_phones(lexicon) if self._is_full else frozenset()
        self._unlisted = lru_cache(maxsize=5000)(self._work_out)

    def is_abbreviation(self, before: Token, token: Token, after: Token, beyond: Token) -> bool:
        if short_forms.is_abbreviation(before, token, after, beyond):
            return True
        is_given = not self._is_full and token.text.lower() + "." in self._lexicon
        starts = after.text[0].isupper() and after.text.lower() in word_class("sentence-starter")
        return is_given and not starts

    def regroup(self, tokens: Sequence[Token]) -> list[Token]:
        dotted = {token.text.lower() for token in tokens if token.is_dotted}

        def is_listed(text: str) -> bool:
            is_dotted = not self._is_full and text in dotted and text + "." in self._lexicon
            return is_dotted or (self._may_be_given(text) and text in self._lexicon)

        return regrouped(tokens, is_listed)

    def _is_given(self, text: str) -> bool:
        """Whether the lexicon overrules spelling. A whole dictionary does so only where it parts
        from CMUdict, as its "us" is not meant for "US"."""
        if not self._is_full:
            return self._users.match(text) is not None
        own, usual = self._lexicon.get(text.lower()), cmu.look_up(text.lower())
        return own is not None and not (usual and len(usual[0]) == len(own[0]))

    def _may_be_given(self, text: str) -> bool:
        """A whole dictionary lists "dr" and "us" too, and must not undo what context tells."""
        return not (self._is_full and text.isalpha())

    def read(self, tokens: Sequence[Token], with_alternatives: bool) -> list[Reading]:
        readings = self._normalize(list(tokens))
        words = [reading.text for reading in readings]
        ends_phrase = [
            bool(reading.punctuation)
            or after is None
            or (after.token is not reading.token and _ends_phrase(reading.token))
            for reading, after in zip(readings, [*readings[1:], None], strict=False)
        ]
        tags = tagger.tag(words, ends_phrase)
        for reading, tag in zip(readings, tags, strict=True):
            reading.pos = reading.pos or tag
        # Backwards, as "the" and "to" depend on the sound that follows.
        for at in reversed(range(len(readings))):
            reading = readings[at]
            reading.is_content = reading.pos not in tagger.FUNCTION_TAGS
            if not reading.pronunciations:
                is_chosen = reading.text in _choices()
                cues = _cues(readings, words, ends_phrase, at) if is_chosen else set()
                self._pronounce(reading, cues, with_alternatives)
            elif _is_users_homograph(reading):
                cues = _cues(readings, words, ends_phrase, at)
                reading.pronunciations = _in_context(reading, cues)
            found = reading.pronunciations
            if self._own_phones:
                found = tuple(_nearest_form(form, self._own_phones) for form in found)
            elif reading.source == "user":
                found = tuple(to_arpabet(form, reading.text) for form in found)
            reading.pronunciations = _distinct(found) if with_alternatives else found[:1]
        return readings

    def _normalize(self, tokens: list[Token]) -> list[Reading]:
        cased = [token.text for token in tokens if token.text[0].isalpha()]
        is_all_capitals = len(cased) > 1 and all(map(str.isupper, cased))
        is_all_capitals = is_all_capitals and any(self._listed(t.lower()) for t in cased if t[1:])
        readings: list[Reading] = []
        for at, token in enumerate(tokens):
            lexicon = self._lexicon if self._may_be_given(token.text) else {}
            if given := given_reading(self, lexicon, token):
                readings.append(given)
                continue
            for word in self._words(TokenInContext(tokens, at), is_all_capitals):
                if isinstance(word, Reading):
                    readings.append(word)
                elif word != ",":
                    readings.append(self._letter(token, word) or Reading(token, word))
                elif readings:
                    readings[-1].punctuation = ","
        return readings

    def _words(self, place: TokenInContext, is_all_capitals: bool) -> Iterator[Reading | str]:
        """What the user's entries hold for is kept from the normalizer."""
        token = place.token()
        is_plain = not token.markup.say_as
        parts = self._users.parts(token.text) if is_plain else []
        for part in parts or [token.text]:
            if is_plain and (match := self._users.match(part)):
                yield Reading(token, part.lower(), match.pronunciations, "user", (match.entry,))
            elif parts:
                yield from self._normalizer.read_part(part).split()
            else:
                yield from self._normalizer.read(place, is_all_capitals).split()

    def _letter(self, token: Token, word: str) -> Reading | None:
        """The name of a letter, which the normalizer writes as a capital."""
        if not "A" <= word[0] <= "Z":
            return None
        letter = word[0].lower()
        # An entry for "a" is the article's.
        match = self._users.match(letter) if letter != "a" else None
        name = to_arpabet(match.pronunciations[0]) if match else cmu.look_up(letter + ".")[0]
        reading = Reading(token, word.lower(), (with_suffix(name, "'s") if word[1:] else name,))
        reading.pos, reading.is_letter = "noun", True
        if match:
            reading.source, reading.entries = "user", (match.entry,)
        return reading

    def _listed(self, word: str, with_variants: bool = False) -> tuple[Pronunciation, ...]:
        if found := self._lexicon.get(word):
            return tuple(to_arpabet(form, word) for form in found)
        if word in _choices():
            return _choose(word, set())
        return cmu.look_up(without_accents(word), with_variants)

    def stem(self, word: str, is_verb: bool) -> Pronunciation:
        """A listed word in ARPAbet, to build others on. Empty for any other word."""
        reading = Reading(NO_TOKEN, word)
        reading.pos = "verb" if is_verb else "noun"
        if not self._listed(word):
            return ()
        self._pronounce(reading, {reading.pos}, with_alternatives=False)
        return to_arpabet(reading.pronunciations[0], word)

    def _pronounce(self, reading: Reading, cues: set[str], with_alternatives: bool) -> None:
        word = reading.text
        if word in self._lexicon:
            reading.pronunciations, reading.source = self._lexicon[word], "user"
            reading.entries = (word,)
            if self._is_full or _is_users_homograph(reading):
                reading.pronunciations = _in_context(reading, cues)
        elif match := self._users.match(word):
            reading.pronunciations, reading.source = match.pronunciations, "user"
            reading.entries = (match.entry,)
        elif word in _choices():
            reading.pronunciations = _choose(word, cues)
        elif word.endswith("'s") and word[:-2] in self._lexicon:
            reading.pronunciations = (with_suffix(self._listed(word[:-2])[0], "'s"),)
            reading.source, reading.entries = "user", (word[:-2],)
        elif _shifts_with_part_of_speech(word) and (found := self._listed(word, True)):
            reading.pronunciations = _by_part_of_speech(word, found, reading.pos == "verb")
        elif found := self._listed(word, with_alternatives):
            reading.pronunciations = found
        else:
            found, reading.source, reading.stems = self._unlisted(without_accents(word))
            reading.pronunciations = found
            matches = filter(None, map(self._users.match, reading.stems))
            reading.entries = tuple(match.entry for match in matches)
            reading.source = "user" if reading.entries else reading.source

    def _work_out(self, word: str) -> tuple[tuple[Pronunciation, ...], str, tuple[str, ...]]:
        """The pronunciations, their source, and the listed words that they are made of."""
        letters = word.replace("'", "").replace("-", "")
        if not (letters.isascii() and letters.isalpha()):
            return (), "", ()
        stems: list[str] = []

        def look_up(stem: str, is_verb: bool) -> Pronunciation:
            # A miss ends an attempt, so the stems that stay are those of the one that held.
            found = self.stem(stem, is_verb)
            stems[:] = [*stems, stem] if found else []
            return found

        if derived := derive(word, look_up):
            return (derived,), "lexicon", tuple(stems)
        if "-" in word and (joined := self._listed(whole := word.replace("-", ""))):
            return joined, "lexicon", (whole,)
        from corpusdb.text.english.letter_to_sound import english_model

        guess = english_model().pronounce(word.removesuffix("'s").replace("-", "").lower(), "en")
        if not guess:
            return (), "", ()
        return (with_suffix(guess, "'s") if word.endswith("'s") else guess,), "lts", ()


def _own_phones(lexicon: Lexicon) -> frozenset[str]:
    """The phones of a full lexicon that is not in ARPAbet, else none."""
    words = list(lexicon)
    sample = [lexicon[word][0] for word in words[:: len(words) // _SAMPLED_WORDS]]
    known = alphabet("arpabet").keys()
    if 2 * sum(all(known >= set(s.phones) for s in form) for form in sample) > len(sample):
        return frozenset()
    return phones_of(lexicon)


def in_phones_of(lexicon: Lexicon, form: Pronunciation) -> Pronunciation:
    """A new entry must not bring other phones into a whole dictionary that has its own."""
    own = _own_phones(lexicon) if len(lexicon) >= FULL_LEXICON_WORDS else None
    return _nearest_form(form, own) if own else form


def is_homograph(word: str) -> bool:
    """Whether context chooses how it is said, other than as a weak form."""
    if word not in _choices():
        return _shifts_with_part_of_speech(word) and len(cmu.look_up(word, True)) > 1
    cues = {cue for when, _ in _forms(word) for cue in when} - {"any", "heard"}
    return bool(cues) and cues.isdisjoint(("strong", "vowel"))


def _is_read_by_context(word: str) -> bool:
    """Or by its accents, as "résumé"."""
    if word.isascii() or word not in _choices():
        return is_homograph(word)
    plain = cmu.look_up(without_accents(word))
    return bool(plain) and len(plain[0]) != len(_choose(word, set())[0])


def _is_users_homograph(reading: Reading) -> bool:
    has_choice = reading.source == "user" and len(reading.pronunciations) > 1
    return has_choice and is_homograph(reading.text)


def _in_context(reading: Reading, cues: set[str]) -> tuple[Pronunciation, ...]:
    """A lexicon's variants of a homograph or a weak form, with the fitting one first."""
    word, found = reading.text, reading.pronunciations
    if word in _choices():
        wanted = _choose(word, cues)[0]
    elif _shifts_with_part_of_speech(word) and (listed := cmu.look_up(word, True)):
        wanted = _by_part_of_speech(word, listed, reading.pos == "verb")[0]
    else:
        return found

    def unlikeness(form: Pronunciation) -> tuple[bool, bool]:
        own = to_arpabet(form, word)
        return [s.phones for s in own] != [s.phones for s in wanted], own != wanted

    return tuple(sorted(found, key=unlikeness))


def _nearest_form(form: Pronunciation, among: frozenset[str]) -> Pronunciation:
    return tuple(Syllable(tuple(_nearest(p, among) for p in s.phones), s.stress) for s in form)


@cache
def _nearest(phone: str, among: frozenset[str]) -> str:
    return phone_set("en").nearest(phone, among)[0]


def _ends_phrase(token: Token) -> bool:
    return bool(token.break_s) or not _CLAUSE_MARKS.isdisjoint(token.post)


@cache
def _choices() -> dict[str, list[tuple[str, str]]]:
    """Words that our own table pronounces: the cues that call for each form, and its phones.

    The first form with a cue from `_cues`, or with "any", is spoken. One marked "heard" is only
    offered to the aligner. "<a" and "<take_a" are the words before, ">of" and ">NOUN" what follows,
    and "~ship" a word nearby.
    """
    choices: dict[str, list[tuple[str, str]]] = {}
    for word, when, phones in read_table("english_pronunciations.tsv"):
        choices.setdefault(word, []).append((when, phones))
    return choices


@cache
def _forms(word: str) -> list[tuple[frozenset[str], Pronunciation]]:
    rows = _choices()[word]
    return [(frozenset(when.split()), ARPABET.parse(phones)) for when, phones in rows]


def _choose(word: str, cues: set[str]) -> tuple[Pronunciation, ...]:
    forms = _forms(word)
    best = next(form for when, form in forms if "any" in when or not when.isdisjoint(cues))
    return (best, *(form for _, form in forms if form is not best))


def _cues(readings: list[Reading], words: list[str], ends_phrase: list[bool], at: int) -> set[str]:
    reading = readings[at]
    cues = {reading.pos}
    if at == 0 or ends_phrase[at - 1]:
        cues.add("first")
    else:
        cues.add("<" + words[at - 1])
        cues.add("<" + readings[at - 1].pos.upper())
        cues.add("<" + "_".join(words[max(at - 2, 0) : at]))
        if reading.token.text.istitle():
            cues.add("capital")
    if ends_phrase[at] or reading.token.markup.style.emphasis > 0:
        cues.add("strong")
    elif following := readings[at + 1].pronunciations:
        cues |= {">" + words[at + 1], ">" + "_".join(words[at + 1 : at + 3])}
        cues.add(">" + readings[at + 1].pos.upper())
        if phone_set("en").features(following[0][0].phones[0]).is_vowel:
            cues.add("vowel")
    if reading.text.endswith("read") and tagger.is_past(words, at):
        cues.add("past")
    if reading.text in ("used", "use") and tagger.is_habit(words, at):
        cues.add("habit")
    cues.update("~" + word for word in words[max(at - _TOPIC_WORDS, 0) : at + _TOPIC_WORDS + 1])
    return cues


def _shifts_with_part_of_speech(word: str) -> bool:
    stem = word.removesuffix("s")
    return stem in word_class("stress-pair") or (len(stem) > 6 and stem.endswith("ate"))


def _by_part_of_speech(
    word: str, found: tuple[Pronunciation, ...], is_verb: bool
) -> tuple[Pronunciation, ...]:
    """A verb stresses a later syllable than its noun, and keeps the full vowel of "-ate"."""

    def is_verb_form(form: Pronunciation) -> bool:
        if word.removesuffix("s").endswith("ate"):
            return "ey" in form[-1].phones
        return form[0].stress != 1

    return tuple(sorted(found, key=lambda form: is_verb_form(form) != is_verb))


def _distinct(forms: Iterable[Pronunciation]) -> tuple[Pronunciation, ...]:
    """Of forms that differ only in stress, which an aligner cannot tell apart, the first."""
    by_phones: dict[tuple[str, ...], Pronunciation] = {}
    for form in forms:
        by_phones.setdefault(tuple(p for syllable in form for p in syllable.phones), form)
    return tuple(by_phones.values())
