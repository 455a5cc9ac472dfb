"""The diphone types in the first minutes of the shipped prompts, beside ARCTIC's.

python benchmarks/prompts.py ARCTIC_FOLDER [--minutes X]

The folder holds ARCTIC's texts as `id|text` lines, in one metadata.csv or several at any depth.
"""

import argparse
import time
from itertools import accumulate
from pathlib import Path

from corpusdb.curation.prompts import Prompt, pick, pool_prompts, shipped_pool
from corpusdb.progress import SILENT
from corpusdb.text.frontend import FrontEnd

NUMBER_WORDS = frozenset(
    """zero two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety
    hundred thousand million billion third fourth fifth sixth seventh eighth ninth tenth eleventh
    twelfth thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth
    thirtieth""".split()  # noqa: SIM905
)
"""Less "one", "first" and "second", which often count nothing."""


def in_pick_order(prompts: list[Prompt]) -> list[Prompt]:
    by_name = {prompt.name: prompt for prompt in prompts}
    return [by_name[name] for name, *_ in pick(prompts)]


def opening(prompts: list[Prompt], minutes: float) -> list[Prompt]:
    ends_s = accumulate(prompt.duration_s for prompt in prompts)
    return [prompt for prompt, end_s in zip(prompts, ends_s, strict=True) if end_s <= 60 * minutes]


def has_number(text: str) -> bool:
    words = [word.strip(".,?!") for word in text.lower().split()]
    return any(word in NUMBER_WORDS or word[:1].isdigit() for word in words)


def report(title: str, prompts: list[Prompt]) -> None:
    texts = [prompt.text for prompt in prompts]
    print(
        f"{title:36} {len(prompts):5} sentences {sum(p.duration_s for p in prompts) / 60:5.1f} min "
        f"{len({name for prompt in prompts for name in prompt.diphones}):5} types; "
        f"questions {sum('?' in text for text in texts) / len(texts):.0%}, "
        f"commas {sum(',' in text for text in texts) / len(texts):.0%}, "
        f"numbers {sum(map(has_number, texts)) / len(texts):.0%}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("arctic", type=Path)
    parser.add_argument("--minutes", type=float, default=15)
    arguments = parser.parse_args()
    if not (files := sorted(arguments.arctic.rglob("metadata.csv"))):
        parser.error(f"{arguments.arctic} holds no metadata.csv")
    # With nothing recorded, both are timed at the same rate of speech.
    front_end = FrontEnd("en")
    shipped = pool_prompts(shipped_pool("en"), front_end, [], SILENT)
    by_id = {p.name: p for file in files for p in pool_prompts(file, front_end, [], SILENT)}
    arctic = [by_id[name] for name in sorted(by_id)]
    for title, prompts in {
        "shipped, as picked": in_pick_order(shipped),
        "ARCTIC, by id": arctic,
        "ARCTIC, as picked": in_pick_order(arctic),
    }.items():
        report(f"{title}: {arguments.minutes:g} minutes", opening(prompts, arguments.minutes))
    report("shipped: all", shipped)
    report("ARCTIC: all", arctic)
    started = time.process_time()
    next(pick(shipped))
    print(f"the next prompt takes {1000 * (time.process_time() - started):.0f} ms of CPU")


if __name__ == "__main__":
    main()
