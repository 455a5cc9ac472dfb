"""What a condition may do when it is kept in a corpus, and so runs on other people's machines.

It is judged by its syntax tree, before DuckDB binds it, since binding already opens files.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from corpusdb.errors import CorpusError
from corpusdb.store.corpus import Corpus

Node = dict[str, Any]

OUTSIDE = (
    "A voice may read nothing but its corpus. Give a list of names by --utterances, "
    "or bring labels in by `corpus annotate` and test them with annotation()"
)
UNSTEADY = (
    "A voice must pick the same units each time. For a random share that stays, "
    "use md5_number('seed' || utterance) % 100 < 25"
)
SOURCES = ("BASE_TABLE", "TABLE_FUNCTION", "SUBQUERY", "JOIN", "EXPRESSION_LIST", "EMPTY")
ROW_MAKERS = ("range", "generate_series", "unnest", "json_each", "json_tree")
"""The only table functions that are neither our macros nor a way out of the corpus."""
_OF_THE_SYSTEM = re.compile(
    r"(duckdb|pragma|sqlite|pg)_\w+|current_setting|getenv|getvariable|version"
    r"|json_serialize_plan|write_log|sleep_ms|nextval|setseed"
)
_CLOCK = re.compile(r"(current_(local)?|local)(date|time|timestamp)|age|ago|reservoir_quantile")
"""DuckDB does not mark these as changing, and some need no brackets."""


def refusal(corpus: Corpus, condition: str) -> str | None:
    """Why this cannot be a voice's condition, if it cannot. Whether its columns exist is not
    looked at. From here on the corpus's connection loads no extension, as a cast could make it."""
    corpus.rows("SET autoload_known_extensions = false")
    try:
        # On its own too, so that it cannot close the bracket that it is put in.
        _parsed(corpus, f"SELECT {condition}")
        nodes = list(_nodes(_parsed(corpus, f"SELECT (\n{condition}\n)")))
    except CorpusError as error:
        return str(error)
    functions = _Functions(corpus)
    return next((fault for node in nodes for fault in _faults(node, functions)), None)


def _parsed(corpus: Corpus, query: str) -> Node:
    if "\0" in query or re.search(r"[\ud800-\udfff]", query):
        raise CorpusError("it holds a character that is not text")
    ((tree,),) = corpus.rows("SELECT json_serialize_sql(?, skip_null := true)", [query])
    try:
        parsed: Node = json.loads(tree)
    except RecursionError:
        raise CorpusError("it is nested too deeply") from None
    if parsed.get("error_type") == "parser":
        raise CorpusError(f"it is not a condition: {parsed['error_message']}")
    if parsed["error"] or len(parsed["statements"]) != 1:
        raise CorpusError("it must be one condition, with no semicolon and no PIVOT")
    return parsed


def _nodes(tree: Node) -> Iterator[Node]:
    waiting: list[Any] = [tree]
    while waiting:
        if isinstance(node := waiting.pop(), dict):
            yield node
            waiting += node.values()
        elif isinstance(node, list):
            waiting += node


def _faults(node: Node, functions: "_Functions") -> Iterator[str]:
    kind = node.get("type")
    sources = [node["left"], node["right"]] if kind == "JOIN" else [node.get("from_table")]
    if any(source and source["type"] not in SOURCES for source in sources):
        yield f"it selects from something that is not a table. {OUTSIDE}"
    if kind == "BASE_TABLE":
        # DuckDB takes a name with a dot for a file's.
        name = ".".join(filter(None, (node[f"{p}_name"] for p in ("catalog", "schema", "table"))))
        if not re.fullmatch(r"\w+", name) or _OF_THE_SYSTEM.fullmatch(name.lower()):
            yield f"it reads {name!r}, which is not one of the corpus's tables. {OUTSIDE}"
    if kind == "TABLE_FUNCTION":
        name = node["function"].get("function_name", "").lower()
        if not functions.makes_rows(name):
            yield f"it calls {name}(). {OUTSIDE}"
    if name := node.get("function_name", "").lower():
        # A corpus's own DuckDB files could hold a macro of any name.
        if node.get("catalog") or node.get("schema", "") not in ("", "main"):
            yield f"it calls {name}() with a dot before it; write {name}(x), not x.{name}()"
        if advice := functions.advice_against(name):
            yield f"it calls {name}(). {advice}"
    if kind == "COLUMN_REF" and re.match(r"current_|localtime", node["column_names"][-1].lower()):
        yield f"it asks for {node['column_names'][-1]}. {UNSTEADY}"
    if node.get("class") == "PARAMETER":
        yield "it has a parameter, which nothing would fill"
    if node.get("sample"):
        yield f"it takes a SAMPLE. {UNSTEADY}"
    modifiers = {modifier["type"] for modifier in node.get("modifiers", ())}
    if any("LIMIT" in own for own in modifiers) and "ORDER_MODIFIER" not in modifiers:
        yield f"it has a LIMIT with no ORDER BY. {UNSTEADY}"


class _Functions:
    """Asks DuckDB only if it must, since listing its functions takes 50 ms."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self._known: dict[str, list[tuple[str, str | None, str | None]]] = {}

    def makes_rows(self, name: str) -> bool:
        """Whether it may follow FROM."""
        bodies = [body for kind, _, body in self._overloads(name) if "table" in kind]
        return name in ROW_MAKERS or (bool(bodies) and all(bodies) and not self._advice_in(bodies))

    def advice_against(self, name: str) -> str | None:
        """Of a function that gives a value."""
        bodies = [body for kind, _, body in self._overloads(name) if kind == "macro"]
        return self._own_advice(name) or self._advice_in(bodies)

    def _own_advice(self, name: str) -> str | None:
        if _OF_THE_SYSTEM.fullmatch(name):
            return OUTSIDE
        # DuckDB marks error() as changing only to keep it from being run ahead of time.
        varies = any(own not in (None, "CONSISTENT") for _, own, _ in self._overloads(name))
        return UNSTEADY if _CLOCK.fullmatch(name) or (varies and name != "error") else None

    def _advice_in(self, macros: list[str | None]) -> str | None:
        """A macro is as good as all that it calls. Some of ours read a batch's files."""
        waiting, seen = list(macros), set(ROW_MAKERS)
        while waiting:
            # One of ours that takes a table's name reads no file when that is a fixed, plain word.
            body = re.sub(r"\b_\w+\('\w+'\)", "", (waiting.pop() or "").lower())
            for name in sorted(set(re.findall(r'(\w+)"?\(', body)) - seen):
                seen.add(name)
                if any(kind == "table" for kind, _, _ in self._overloads(name)):
                    return OUTSIDE
                if advice := self._own_advice(name):
                    return advice
                waiting += [own for _, _, own in self._overloads(name)]
        return None

    def _overloads(self, name: str) -> list[tuple[str, str | None, str | None]]:
        is_operator = not re.search(r"\w", name)
        if not (self._known or is_operator):
            for function, *overload in self._corpus.rows(
                "SELECT DISTINCT lower(function_name), function_type, stability, macro_definition "
                "FROM duckdb_functions() WHERE database_name IN ('system', current_database())"
            ):
                self._known.setdefault(function, []).append(tuple(overload))
        return self._known.get(name, [])
