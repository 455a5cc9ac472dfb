"""`corpusdb.annotate`."""

from corpusdb.arguments import Ids, optional_text, text, unit_choice
from corpusdb.curation.annotations import Annotator
from corpusdb.curation.label_files import LESSEME
from corpusdb.curation.named_units import reads_a_phones_measure
from corpusdb.errors import UsageError
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Recorder
from corpusdb.store.change_report import ChangeReport, commit_if_any, counted, notes_digest
from corpusdb.store.draft import change


def annotate(
    db: PathName,
    source: PathName | None = None,
    *,
    name: str | None = None,
    level: str | None = None,
    value: str | None = None,
    ids: Ids | None = None,
    where: str | None = None,
    remove: bool = False,
    tier: str | None = None,
    inventory: PathName | None = None,
    utterance: str | None = None,
    speaker: str | None = None,
) -> ChangeReport:
    """Put labels called `name` (by default lessemes) on units of a `level` (by default phones).

    They come from the file or folder `source`, or else `value` goes on the units that `ids` or
    `where` choose. `remove` takes labels away: all of that name, if no units are chosen.
    """
    chooses = ids is not None or where is not None
    has_source, has_value = source is not None, value is not None
    if remove and (has_source or has_value or name is None):
        raise UsageError("--remove takes --name, and neither a file nor --value")
    if has_source and chooses:
        raise UsageError("a file names its own units: leave out --ids and --where")
    if not (has_source or remove or has_value):
        raise UsageError("give a file of labels, or --value, or --remove")
    if not has_source and (tier or utterance or speaker):
        raise UsageError("--tier, --utterance and --speaker are for a file of labels")
    numbers: list[int] = []
    if chooses or not (has_source or remove):
        numbers, where = unit_choice(ids, where)
    root, name = user_path(db), LESSEME if name is None else text(name, "name")
    level, value = optional_text(level, "level"), optional_text(value, "value")
    lessemes = None if inventory is None else user_path(inventory)
    with Recorder() as progress, change(root, "annotate", progress) as draft:
        notes = notes_digest(draft)
        labels = Annotator(draft, name, level, lessemes, progress)
        if remove:
            count = labels.remove(numbers, where)
        elif source is None:
            count = labels.set(value or "", numbers, where)
        else:
            count = labels.read(
                user_path(source),
                tier=optional_text(tier, "tier"),
                utterance=optional_text(utterance, "utterance"),
                speaker=optional_text(speaker, "speaker"),
                value=value,
            )
        if where and labels.level != "phone" and reads_a_phones_measure(draft, where):
            progress.warn(
                "--where tests each phone's own id, times and measures. To test the "
                f"{labels.level}'s, use a subquery on the table {labels.level}s"
            )
        summary = (
            f"removed {counted(count, 'label')} of {labels.name}"
            if remove
            else f"set {labels.name} on {counted(count, labels.level)}"
        )
        return progress.added_to(commit_if_any(draft, count, summary, root, progress, notes))
