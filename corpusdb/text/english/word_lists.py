"""The lists of English words that the rules consult."""

from functools import cache

from corpusdb.text.tables import read_table


@cache
def word_class(name: str) -> frozenset[str]:
    """The English words of one part of speech, or of one list that a rule consults."""
    rows = read_table("english_word_classes.tsv")
    return frozenset(word for owner, words in rows if owner == name for word in words.split())


@cache
def abbreviations(kind: str, plural: bool = False) -> dict[str, str]:
    """What is said for each English abbreviation or symbol of one kind."""
    rows = read_table("english_abbreviations.tsv")
    return {row[1]: row[3 if plural else 2] for row in rows if row[0] == kind}
