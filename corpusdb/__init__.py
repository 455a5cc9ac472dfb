"""Speech unit corpora in DuckDB and Parquet.

The public API is `__all__` here and in `synth`, as docs/python.md describes it. Every other name
may change.
"""

from typing import TYPE_CHECKING

from corpusdb.lazy_names import lazy_names

# For type checkers and editors, which cannot read the table below.
if TYPE_CHECKING:
    from corpusdb.api.annotating import annotate as annotate
    from corpusdb.api.connecting import connect as connect
    from corpusdb.api.connecting import engine as engine
    from corpusdb.api.exporting import ExportReport as ExportReport
    from corpusdb.api.exporting import export as export
    from corpusdb.api.flagging import flag as flag
    from corpusdb.api.flagging import unflag as unflag
    from corpusdb.api.history import remove as remove
    from corpusdb.api.history import rollback as rollback
    from corpusdb.api.history import versions as versions
    from corpusdb.api.ingesting import ingest as ingest
    from corpusdb.api.lexicon import add_word as add_word
    from corpusdb.api.lexicon import import_lexicon as import_lexicon
    from corpusdb.api.lexicon import list_lexicon as list_lexicon
    from corpusdb.api.lexicon import realign as realign
    from corpusdb.api.lexicon import remove_words as remove_words
    from corpusdb.api.lexicon import show_word as show_word
    from corpusdb.api.measuring import measure as measure
    from corpusdb.api.unit_coverage import CoverageReport as CoverageReport
    from corpusdb.api.unit_coverage import coverage as coverage
    from corpusdb.errors import CorpusError as CorpusError
    from corpusdb.exporters.formats import register_export_format as register_export_format
    from corpusdb.exporters.records import Export as Export
    from corpusdb.formats.labels.format_table import register_label_format as register_label_format
    from corpusdb.formats.labels.label_format import LabelFile as LabelFile
    from corpusdb.formats.labels.label_format import LabelFormat as LabelFormat
    from corpusdb.formats.records import Interval as Interval
    from corpusdb.formats.records import Labels as Labels
    from corpusdb.ingestion.lexicon_changes import LexiconReport as LexiconReport
    from corpusdb.ingestion.outcome import IngestReport as IngestReport
    from corpusdb.store.change_report import ChangeReport as ChangeReport
    from corpusdb.store.corpus import Corpus as Corpus

_MODULES = {
    "ChangeReport": "store.change_report",
    "Corpus": "store.corpus",
    "CorpusError": "errors",
    "CoverageReport": "api.unit_coverage",
    "Export": "exporters.records",
    "ExportReport": "api.exporting",
    "IngestReport": "ingestion.outcome",
    "Interval": "formats.records",
    "LabelFile": "formats.labels.label_format",
    "LabelFormat": "formats.labels.label_format",
    "Labels": "formats.records",
    "LexiconReport": "ingestion.lexicon_changes",
    "add_word": "api.lexicon",
    "annotate": "api.annotating",
    "connect": "api.connecting",
    "coverage": "api.unit_coverage",
    "engine": "api.connecting",
    "export": "api.exporting",
    "flag": "api.flagging",
    "import_lexicon": "api.lexicon",
    "ingest": "api.ingesting",
    "list_lexicon": "api.lexicon",
    "measure": "api.measuring",
    "realign": "api.lexicon",
    "register_export_format": "exporters.formats",
    "register_label_format": "formats.labels.format_table",
    "remove": "api.history",
    "remove_words": "api.lexicon",
    "rollback": "api.history",
    "show_word": "api.lexicon",
    "unflag": "api.flagging",
    "versions": "api.history",
}
__all__ = list(_MODULES)
__getattr__, __dir__ = lazy_names(globals(), _MODULES)
