"""What each part of the default method gives: the scores with that part alone switched off.

python benchmarks/parts.py DB SENTENCES [PART...] [--first 500] [--mos 40]

The PART `nothing` is the whole method. Tables are changed only in copies of the corpus.
"""

import shutil
import tempfile
from pathlib import Path

from judge import Judge
from measuring import run
from quality import judged_parser, print_scores

from corpusdb.store.draft import change
from synth.models.trainers import train_default_voice

STAGES_OFF = {
    "nothing": "",
    "network": 'targets = "averages"',
    "likelihood": 'target_costs = ["context"]',
    "context": 'target_costs = ["likelihood"]',
    "join-cost": "join_costs = []",
    "successors": 'search = "best"',
}
SETTINGS_OFF = {
    "deviations": "predicted_deviations = 0",
    "contrast": "contrast = 1\nformant_contrast = 1",
    "junctures": "juncture_s = 0",
    "shortness": "shortness_weight = 0",
    "label-score": "label_weight = 0",
    "prominence": "prominence_weight = 0",
    "join-search": "join_search = 0",
    "join-repair": "smooth_spectrum = 0\nsmooth_energy = 0",
    "pull": "pull_spectrum = 0\npull_energy = 0",
    "f0-pull": "pull_f0 = 0",
    "length-pull": "pull_duration = 0",
    "noise-reduction": "noise_reduction = 0",
}
DATA_OFF = {
    "flags": ("notes", "DELETE FROM notes.flag_records"),
    "loudness": ("catalog", "UPDATE catalog.utterances SET level_db = 0"),
    "polarity": ("catalog", "UPDATE catalog.utterances SET polarity = 1"),
}
"""The voice's models are trained again after these."""
PARTS = [*STAGES_OFF, *SETTINGS_OFF, *DATA_OFF]


def changed_copy(db: Path, copy: Path, part: str, sql: str) -> Path:
    with change(shutil.copytree(db, copy), "benchmark") as draft:
        draft.edit(part)
        draft.execute(sql)
        draft.update(models={})
        train_default_voice(draft)
        draft.commit(sql)
    return copy


def main() -> None:
    parser = judged_parser(__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=", ".join(PARTS))
    args = parser.parse_intermixed_args()
    if unknown := [name for name in args.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    judge = Judge(args)
    methods = STAGES_OFF | {name: f"[settings]\n{text}" for name, text in SETTINGS_OFF.items()}
    for name in args.parts:
        with tempfile.TemporaryDirectory() as folder:
            db, method = args.db, Path(folder) / "method.toml"
            method.write_text(methods.get(name, ""))
            if name not in methods:
                db = changed_copy(db, Path(folder) / "corpus.db", *DATA_OFF[name])
            print_scores(judge, f"without {name}", db, method)


if __name__ == "__main__":
    run(main)
