"""The SQL that shows one version in any DuckDB client."""

import re

import duckdb

from corpusdb.store.connection import attachment, databases, definitions
from corpusdb.store.corpus import Corpus

_CREATION = re.compile(r"\ACREATE (OR REPLACE )?(?=VIEW|MACRO|TABLE \w+ )")


def setup_script(corpus: Corpus) -> str:
    """Views and macros are temporary, so a database of the user's own gains nothing and stays
    the default. The script replaces whatever an earlier one attached."""
    root, files = corpus.path, databases(corpus.manifest)
    sql = "".join(f"DETACH DATABASE IF EXISTS {alias};" for alias in (*files, "changes"))
    sql += "".join(attachment(root / file, alias) for alias, file in files.items())
    sql += corpus.changes.script() + definitions(root, corpus.manifest)
    lines = [f"-- Version {corpus.version} of a corpusdb corpus, read-only, for this connection."]
    for statement in corpus.connection.extract_statements(sql):
        lines.append(_CREATION.sub("CREATE OR REPLACE TEMP ", _bare(statement.query)) + ";")
    return "\n".join(lines) + "\n"


def _bare(statement: str) -> str:
    """Without the comments before it, or the semicolon after it."""
    first_word = duckdb.tokenize(statement)[0][0]
    return statement.encode()[first_word:].decode().rstrip("; \n")
