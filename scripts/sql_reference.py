"""Write docs/schema.md and docs/cookbook.md from the tables, views and recipes themselves.

python scripts/sql_reference.py
"""

import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from corpusdb.queries.cookbook import recipes
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import change
from corpusdb.store.schema import PARTS
from corpusdb.store.sql import literals

ROOT = Path(__file__).parents[1]
MADE_BY = "<!-- Written by scripts/sql_reference.py from {}. -->"
SCHEMA_HEAD = """# Schema

Everything that `corpus sql` can query. Times are seconds in the recording as you gave it. A column
can be NULL only where its type ends in `?`; views do not mark that. Macros whose names start with
`_` are internal. [cookbook.md](cookbook.md) has examples.
"""
COOKBOOK_HEAD = """# Cookbook

Run a query with `corpus sql "QUERY"`, or pick it in the workbench (`corpus serve`), which plays any
row that has `utterance_id`, `start_s` and `end_s`. [schema.md](schema.md) lists the columns, and
[curation.md](curation.md) shows how to act on what you find. Most start from `segments`, which has
one row for each phone. Formants and centres of gravity are NULL until you run
[`corpus measure`](phonetics.md).
"""
Entry = dict[str, Any]


def schema_page(corpus: Corpus, folder: Path) -> str:
    """Fails on a table, view, macro or column that has no description, and on the reverse."""
    notes = tomllib.loads((ROOT / "scripts" / "sql_reference.toml").read_text(encoding="utf-8"))
    stored = {name: table for part in PARTS.values() for name, table in part.tables.items()}
    views = corpus.rows("SELECT view_name FROM duckdb_views() WHERE NOT internal")
    macros = corpus.rows(
        "SELECT function_name, parameters, function_type FROM duckdb_functions() "
        "WHERE NOT internal AND function_name[1] != '_'"
    )
    _same("tables", stored, notes["tables"])
    _same("views", {name for (name,) in views} - stored.keys(), notes["views"])
    _same("macros", [name for name, *_ in macros], notes["macros"])
    lines = [MADE_BY.format("schema.py and sql_reference.toml"), SCHEMA_HEAD, "## Tables", ""]
    for name, about in notes["tables"].items():
        columns = {column.name: column.doc for column in stored[name].columns}
        nullable = {column.name for column in stored[name].columns if column.nullable}
        lines += _section(corpus, name, name, {"about": about, "columns": columns}, nullable)
    lines += ["## Views", ""]
    for name, entry in notes["views"].items():
        if "like" in entry:
            shared = notes["views"][entry["like"]]["columns"] | {"phone": "The base phone"}
            entry["columns"] = {column: shared[column] for column in _types(corpus, name)}
        lines += _section(corpus, name, name, entry, set())
    lines += ["## Macros", ""]
    manifest = folder / "manifest.csv"
    manifest.write_text(notes["manifest_header"] + "\n", encoding="utf-8")
    for name, entry in notes["macros"].items():
        parameters, kind = next(macro[1:] for macro in macros if macro[0] == name)
        title = f"{name}({', '.join(parameters)})"
        if kind == "table_macro" and "columns" in entry:
            arguments = entry.get("arguments") or literals(str(manifest) for _ in parameters)
            call = f"{name}({arguments})"
            lines += _section(corpus, title, call, entry, set())
        else:
            lines += [f"### `{title}`", "", entry["about"], ""]
    return "\n".join(lines)


def cookbook_page() -> str:
    sections = (f"## {recipe.title}\n\n```sql\n{recipe.sql}\n```\n" for recipe in recipes())
    return "\n".join([MADE_BY.format("corpusdb/queries/cookbook.sql"), COOKBOOK_HEAD, *sections])


def _section(
    corpus: Corpus, title: str, relation: str, entry: Entry, nullable: set[str]
) -> Iterator[str]:
    types, about = _types(corpus, relation), entry["about"]
    if base := entry.get("extends"):
        about += f" It has every column of `{base}`{', and these:' if entry['columns'] else '.'}"
        for column in _types(corpus, base):
            del types[column]
    _same(f"columns of {title}", types, entry["columns"])
    yield from (f"### `{title}`", "", about, "")
    if types:
        yield from ("| Column | Type | Meaning |", "|---|---|---|")
        for name, kind in types.items():
            yield f"| `{name}` | {kind}{'?' * (name in nullable)} | {entry['columns'][name]} |"
        yield ""


def _types(corpus: Corpus, relation: str) -> dict[str, str]:
    return {name: kind for name, kind, *_ in corpus.rows(f"DESCRIBE FROM {relation}")}


def _same(what: str, live: Any, described: Any) -> None:
    if differing := set(live) ^ set(described):
        raise ValueError(f"sql_reference.toml and the {what} differ in {sorted(differing)}")


def pages() -> dict[Path, str]:
    with (
        tempfile.TemporaryDirectory() as folder,
        change(Path(folder) / "empty.db", "reference", create=True) as draft,
    ):
        schema = schema_page(draft, Path(folder))
    return {ROOT / "docs" / "schema.md": schema, ROOT / "docs" / "cookbook.md": cookbook_page()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
