"""Our own label formats, which are told by their content more than by their suffix."""

from corpusdb.formats.labels.ctm import is_ctm, parse_ctm
from corpusdb.formats.labels.htk import is_htk, parse_audacity, parse_htk
from corpusdb.formats.labels.label_format import LabelFormat
from corpusdb.formats.labels.mlf import is_mlf, parse_mlf
from corpusdb.formats.labels.textgrid import is_textgrid, parse_textgrid
from corpusdb.formats.labels.xlabel import is_xlabel, parse_xlabel

_LAB_SUFFIXES = (".lab", ".phn", ".rec", ".segs", ".wrd")

TEXTGRID = LabelFormat(
    (".textgrid",),
    lambda file: parse_textgrid(file.path, file.text),
    lambda file: is_textgrid(file.text) or file.suffix == ".textgrid",
)
MLF = LabelFormat(
    (".mlf",), lambda file: parse_mlf(file.path, file.lines), lambda file: is_mlf(file.lines)
)
CTM = LabelFormat(
    (".ctm",),
    lambda file: parse_ctm(file.path, file.lines),
    lambda file: is_ctm(file.lines) or file.suffix == ".ctm",
)
# Audacity writes .txt, which is looked for as a transcript or a table.
AUDACITY = LabelFormat(
    (),
    lambda file: parse_audacity(file.path, file.lines) or (),
    lambda file: bool(parse_audacity(file.path, file.lines)),
)
XLABEL = LabelFormat(
    _LAB_SUFFIXES,
    lambda file: parse_xlabel(file.path, file.lines),
    lambda file: is_xlabel(file.lines),
)
HTK = LabelFormat(
    _LAB_SUFFIXES, lambda file: parse_htk(file.path, file.lines), lambda file: is_htk(file.lines)
)

BUILT_IN = {
    "textgrid": TEXTGRID,
    "mlf": MLF,
    "ctm": CTM,
    "audacity": AUDACITY,
    "xlabel": XLABEL,
    "htk": HTK,
}
"""In the order in which they are tried: HTK's is the loosest."""

OF_MANY_UTTERANCES = (MLF, CTM)
LABEL_SET_SUFFIXES = tuple(suffix for format in OF_MANY_UTTERANCES for suffix in format.suffixes)
