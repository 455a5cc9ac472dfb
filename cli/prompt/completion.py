"""Completing the names in a query."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from corpusdb.queries.overview import columns_by_table
from corpusdb.store.corpus import Corpus

_BEING_TYPED = re.compile(
    r"(?:\b(?P<source>from|join|describe|summarize)\s+|(?P<owner>\w+)\.)?(?P<word>\w*)\Z",
    re.IGNORECASE,
)
_TEXT_OR_COMMENT = re.compile(r"'[^']*'|--.*\n|(?P<open>'[^']*\Z|--.*\Z)")
_FUNCTIONS = r"""
SELECT DISTINCT function_name, internal, function_type IN ('table', 'table_macro')
FROM duckdb_functions() WHERE regexp_full_match(function_name, '[a-z]\w*')
    AND function_type != 'pragma' ORDER BY ALL
"""


class SqlCompleter(Completer):
    def __init__(self, corpus: Corpus, commands: Iterable[str]) -> None:
        self._corpus, self._commands = corpus, list(commands)

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        before = document.text_before_cursor
        if before.startswith("."):
            yield from (Completion(c, -len(before)) for c in self._commands if c.startswith(before))
            return
        typed = _BEING_TYPED.search(before)
        if typed is None or any(found["open"] for found in _TEXT_OR_COMMENT.finditer(before)):
            return
        word, seen = typed["word"], set()
        for name, kind in self._names(document.text, typed["owner"], bool(typed["source"])):
            if name.startswith(word.lower()) and name not in seen:
                seen.add(name)
                text = name.upper() if kind == "keyword" and not word.islower() else name
                yield Completion(text, -len(word), display_meta=kind)

    def _names(self, query: str, owner: str | None, is_source: bool) -> Iterator[tuple[str, str]]:
        """Each with what it is, the likeliest first."""
        tables = self._tables
        named = [word for word in re.findall(r"\w+", query.lower()) if word in tables]
        if owner:
            aliased = re.findall(rf"(\w+)\s+(?:as\s+)?{owner.lower()}\b(?!\.)", query.lower())
            named = [name for name in (*aliased, owner.lower()) if name in tables][:1] or named
        if not is_source:
            for table in named or tables:
                yield from ((column, kind.lower()) for column, kind in tables[table])
        if not owner:
            yield from ((table, "table") for table in tables)
            yield from ((name, kind) for name, kind, rows in self._words if rows == is_source)

    @cached_property
    def _tables(self) -> dict[str, list[list[str]]]:
        return columns_by_table(self._corpus)

    @cached_property
    def _words(self) -> list[tuple[str, str, bool]]:
        """Macros, keywords and functions, and whether each gives rows."""
        functions = self._corpus.rows(_FUNCTIONS)
        keywords = self._corpus.rows(
            "SELECT keyword_name FROM duckdb_keywords() ORDER BY keyword_category != 'reserved', 1"
        )
        return [
            *((name, "macro", rows) for name, internal, rows in functions if not internal),
            *((name, "keyword", False) for (name,) in keywords),
            *((name, "function", rows) for name, internal, rows in functions if internal),
        ]
