"""A user's decisions about phones. They outrank the automatic flags, and touch only the notes."""

import math
from collections.abc import Sequence

from corpusdb.curation.named_units import collect_units
from corpusdb.errors import CorpusError
from corpusdb.store.draft import Draft

DEFAULT_KIND = "manual"
AUTOMATIC_KINDS = ("outlier", "alignment", "duration", "clipping", "pitch", "noise", "frication")
_OF_NAMED_UNITS = "phone_id IN (FROM named_units) AND ($kind::VARCHAR IS NULL OR kind = $kind)"


def flag(
    draft: Draft,
    ids: Sequence[int] = (),
    where: str | None = None,
    kind: str = DEFAULT_KIND,
    score: float = 1.0,
) -> int:
    """Returns how many phones were named."""
    if not kind.strip():
        raise CorpusError("a flag's kind cannot be empty")
    if not math.isfinite(score):
        raise CorpusError(f"a flag's score must be a finite number, not {score}")
    count = collect_units(draft, "phone", ids, where)
    _drop_user_flags(draft, kind)
    rows = (
        "SELECT id AS phone_id, ? AS kind, ? AS score, 'user' AS source FROM named_units "
        "ORDER BY id"
    )
    draft.insert("flag_records", draft.select(rows, [kind, score]))
    return count


def unflag(
    draft: Draft,
    ids: Sequence[int] = (),
    where: str | None = None,
    kind: str | None = None,
    *,
    reset: bool = False,
) -> int:
    """Clear flags of one kind or of all, for good. With `reset`, only take back what `flag` and
    `unflag` did. Returns how many phones were named."""
    used = [name for (name,) in draft.rows("SELECT DISTINCT kind FROM flag_records ORDER BY 1")]
    if kind is not None and kind not in (kinds := dict.fromkeys((*AUTOMATIC_KINDS, *used))):
        raise CorpusError(f"no flag has the kind {kind!r}; there are {', '.join(kinds)}")
    count = collect_units(draft, "phone", ids, where)
    _drop_user_flags(draft, kind)
    draft.delete("kept_phones", _OF_NAMED_UNITS, {"kind": kind})
    if not reset and kind in (None, *AUTOMATIC_KINDS):
        rows = "SELECT id AS phone_id, ?::VARCHAR AS kind FROM named_units ORDER BY id"
        draft.insert("kept_phones", draft.select(rows, [kind]))
    return count


def flagged_phones(draft: Draft) -> int:
    return int(draft.rows("SELECT count(DISTINCT phone_id) FROM flags")[0][0])


def _drop_user_flags(draft: Draft, kind: str | None) -> None:
    draft.delete("flag_records", f"source = 'user' AND {_OF_NAMED_UNITS}", {"kind": kind})
