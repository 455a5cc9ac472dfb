"""Choosing sentences for their diphones: the next to record, or the best of those recorded."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from corpusdb import data
from corpusdb.curation.coverage import needed_units, read_texts, usable_units
from corpusdb.errors import CorpusError
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import Subset
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.tables import base_language

REPEAT_WORTH = 0.05
"""Of a diphone's second unit, against its first. The third is worth a quarter of that."""
DIPHONES_PER_S = 11.0
"""For text, until a corpus shows the speaker's own rate."""
COLUMNS = ("name", "text", "duration_s", "new_diphones", "diphone_types")


@dataclass(frozen=True)
class Prompt:
    name: str
    text: str
    duration_s: float
    diphones: Counter[str]


def shipped_pool(lang: str) -> Path:
    """The file of prompts that comes with the package. English of any region has one."""
    if not 2 <= len(language := base_language(lang.strip())) <= 3:
        raise CorpusError(f"the language must be a code, such as en for English, not {lang!r}")
    if language != "en":
        raise CorpusError(
            f"prompts are shipped for English only, not for {lang!r}; "
            "give a pool of your own: a text file with one sentence a line"
        )
    return Path(data.__file__).with_name("english_prompts.txt")


def recorded_prompts(corpus: Corpus, speaker: str, subset: Subset | None = None) -> list[Prompt]:
    """Utterances, each with its diphones that are not flagged, nor outside `subset`."""
    rows = corpus.rows(
        "SELECT u.name, u.text, u.duration_s, d.names FROM utterances u JOIN ("
        f"SELECT utterance_id, list(name) AS names FROM ({usable_units('diphone', subset)}) "
        "WHERE NOT flagged GROUP BY 1) d ON d.utterance_id = u.id ORDER BY u.id",
        [speaker],
    )
    return [Prompt(name, text, seconds, Counter(names)) for name, text, seconds, names in rows]


def pool_prompts(
    pool: Path, front_end: FrontEnd, recorded: Sequence[Prompt], progress: Progress
) -> list[Prompt]:
    """The lines of a file, less repeats and those that are recorded already."""
    seen = {wording(prompt.text) for prompt in recorded}
    rate = DIPHONES_PER_S
    if recorded:
        rate = sum(p.diphones.total() for p in recorded) / sum(p.duration_s for p in recorded)
    prompts = []
    for line, sentences in read_texts(pool, front_end, progress):
        if wording(line.text) not in seen:
            seen.add(wording(line.text))
            diphones = Counter(unit for unit, _ in needed_units(sentences, "diphone"))
            prompts.append(Prompt(line.name, line.text, diphones.total() / rate, diphones))
    return prompts


def diphones_of(prompts: Sequence[Prompt]) -> Counter[str]:
    total: Counter[str] = Counter()
    for prompt in prompts:
        total.update(prompt.diphones)
    return total


def pick(
    prompts: Sequence[Prompt],
    recorded: Sequence[Prompt] = (),
    minutes: float | None = None,
    count: int | None = None,
) -> Iterator[tuple[str, str, float, int, int]]:
    """COLUMNS for each choice: always the prompt that adds most for each second that it takes."""
    if minutes is not None and not (math.isfinite(minutes) and minutes > 0):
        raise CorpusError(f"minutes must be a number above 0, not {minutes}")
    have = diphones_of(recorded)

    def entry(place: int) -> tuple[float, int]:
        worth = math.fsum(
            REPEAT_WORTH / held**2 if held else 1
            for name, number in prompts[place].diphones.items()
            for held in range(have[name], have[name] + number)
        )
        # Rounded, so that a tie goes to the earlier line and not to an error in the last bit.
        return round(-worth / prompts[place].duration_s, 9), place

    # Worth only falls as others are picked, so an old figure is a bound.
    queue = sorted(entry(place) for place, prompt in enumerate(prompts) if prompt.diphones)
    left_s, picked = math.inf if minutes is None else 60 * minutes, 0
    while queue and picked != count:
        _, place = heapq.heappop(queue)
        prompt = prompts[place]
        if prompt.duration_s > left_s:
            continue
        if queue and (current := entry(place)) > queue[0]:
            heapq.heappush(queue, current)
            continue
        before = len(have)
        have.update(prompt.diphones)
        left_s, picked = left_s - prompt.duration_s, picked + 1
        yield prompt.name, prompt.text, round(prompt.duration_s, 3), len(have) - before, len(have)


def wording(text: str) -> str:
    """What two texts share if they differ only in case, spaces and punctuation."""
    return "".join(filter(str.isalnum, text.casefold()))
