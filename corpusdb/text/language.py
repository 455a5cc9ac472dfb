"""What the front end asks of a language.

Labels and lexicons need far less, and ask its `Phonology` and its `Notation`.
"""

from collections.abc import Mapping, Sequence
from typing import Protocol

from corpusdb.text.records import Pronunciation
from corpusdb.text.tokens import Token

Lexicon = Mapping[str, tuple[Pronunciation, ...]]

FULL_LEXICON_WORDS = 2000
"""A lexicon this large sets the phone set. A smaller one only corrects single words."""


class Reading:
    """One spoken word of a token, filled in step by step.

    One that ends with no pronunciation is reported as unspoken.
    """

    def __init__(
        self,
        token: Token,
        text: str,
        pronunciations: tuple[Pronunciation, ...] = (),
        source: str = "lexicon",
        entries: tuple[str, ...] = (),
    ) -> None:
        self.token, self.text = token, text
        self.pronunciations, self.source = pronunciations, source
        self.entries = entries or ((text,) if source == "user" else ())
        """The words of the user's lexicon that it is said by."""
        self.stems: tuple[str, ...] = ()
        """The listed words that it was put together from."""
        self.is_letter = False
        self.pos = ""
        self.is_content = True
        self.punctuation = ""
        """A pause inside the token, as between the groups of a telephone number."""


class Language(Protocol):
    def is_abbreviation(self, before: Token, token: Token, after: Token, beyond: Token) -> bool:
        """Whether the dot after `token` is only an abbreviation's, and ends no sentence."""

    def regroup(self, tokens: Sequence[Token]) -> list[Token]:
        """A sentence's tokens, with those joined that are read as one, such as "1 000"."""

    def read(self, tokens: Sequence[Token], with_alternatives: bool) -> list[Reading]:
        """The words of one sentence."""

    def parse_phones(self, phones: str, is_ipa: bool) -> Pronunciation:
        """A pronunciation that markup gives."""


def given_reading(language: Language, lexicon: Lexicon, token: Token) -> Reading | None:
    """The reading that markup or the user's lexicon lays down for a whole token."""
    text = token.text.lower()
    if token.markup.phonemes:
        phones = language.parse_phones(token.markup.phonemes, token.markup.is_ipa)
        return Reading(token, text, (phones,), "markup")
    if lexicon and not token.markup.say_as:
        marked = [token.pre[-1] + text] if token.pre.endswith(("'", ".")) else []
        marked += [text + "."] * token.is_dotted + [text + "'"] * token.post.startswith("'")
        # In a whole dictionary, "no." must not take the "no" that ends a sentence.
        is_whole = len(lexicon) >= FULL_LEXICON_WORDS
        for entry in [text, *marked] if is_whole else [*marked, text]:
            if entry in lexicon and _is_attached(entry, token):
                return Reading(token, text, lexicon[entry], "user", (entry,))
    return None


def _is_attached(entry: str, token: Token) -> bool:
    """Whether the entry's mark belongs to this word, and not to a quotation or an ellipsis."""
    if entry.endswith("'") and entry != token.text.lower():
        return "'" not in token.open_quotes
    return not (entry.startswith(".") and token.pre.endswith(".."))


def is_initial(token: Token, after: Token) -> bool:
    """As the J of "J. Smith"."""
    return len(token.text) == 1 and token.text.isupper() and after.text[:1].isupper()
