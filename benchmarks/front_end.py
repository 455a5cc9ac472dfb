"""CPU time of the English front end and of label matching, beside the import of NumPy.

python benchmarks/front_end.py SENTENCES.txt
"""

import sys
import time
from pathlib import Path


def main() -> None:
    lines = Path(sys.argv[1]).read_text(encoding="utf-8").splitlines()
    texts = [line.rpartition("|")[2] for line in lines if line.strip()]
    started = time.process_time()
    import numpy  # noqa: F401

    numpy_s = time.process_time() - started

    def report(what: str, count: int = 1) -> None:
        spent_s = (time.process_time() - started) / count
        print(f"{what}: {spent_s * 1000:.2f} ms, {spent_s / numpy_s:.4f} of NumPy's import")

    started = time.process_time()
    from corpusdb.text.frontend import FrontEnd

    front_end = FrontEnd()
    list(front_end.sentences(texts[0]))
    report("import and first sentence")

    started = time.process_time()
    for text in texts[1:]:
        list(front_end.sentences(text))
    report("each further sentence", len(texts) - 1)

    from corpusdb.formats.records import Interval, Labels
    from corpusdb.text.matching import script_from_labels

    for size in (90, 15_000):
        text = " ".join(texts)
        sentence = front_end.transcript(" ".join((text.split() * size)[: size * 10 // 32]))
        labels = Labels(tuple(Interval(p) for word in sentence.words for p in word.phones))
        repeats = max(1, 5000 // size)
        started = time.process_time()
        for _ in range(repeats):
            script_from_labels(labels, sentence, "en")
        report(f"matching {len(labels.phones):,} labels to words", repeats)


if __name__ == "__main__":
    main()
