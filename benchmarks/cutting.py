"""How well, and at what cost, `corpus ingest` cuts a long recording with a loose text.

    python benchmarks/cutting.py book BOOK SUBTITLES OTHER_SPEECH
    python benchmarks/cutting.py joined SOURCE OTHER_SPEECH [--hours 3] [--lang en]

`book` joins the chapters of an audiobook, whose WebVTT files have the true times. `joined` joins
the recordings of a cut corpus, again and again at slightly different speeds if they are too few,
and compares the cost with that of ingesting them as they are. Either way two paragraphs are taken
out of the text, two foreign ones are put in, and half a minute of OTHER_SPEECH (another corpus)
comes first. `joined` also has music, false starts, repeats and wrong words.
"""

import argparse
import random
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import numpy as np
import soundfile
from measuring import CORPUS, measure, report

import corpusdb
from corpusdb.analysis.sampling import resample
from corpusdb.formats.audio import read_audio
from corpusdb.formats.layouts import read_source
from corpusdb.formats.subtitles import read_cues

RATE = 16_000
SPEEDS = (1.0, 1.03, 0.97, 1.06, 0.94)
PARAGRAPH_SENTENCES = 8
FAULT_SHARE = 0.01
"""Of the sentences, for each of the faults within a paragraph."""
MARGIN_S = 0.55
"""An utterance may reach this far into the pause of its neighbour."""
FOREIGN = {
    "en": (
        "The committee met on a wet afternoon to discuss the new bridge. Nobody had read the "
        "report. It was long. After an hour the chairman proposed that they should walk down to "
        "the river and look for themselves, and they did.",
        "To make the soup, fry two onions until they are soft. Add the lentils and enough water to "
        "cover them. Stir well. It is better on the second day, when the spices have had time to "
        "settle.",
    ),
    "ru": (
        "Совет собрался в дождливый день, чтобы обсудить новый мост. Доклада никто не читал. Он "
        "был длинный. Через час председатель предложил спуститься к реке и посмотреть самим.",
        "Для супа обжарьте две луковицы. Добавьте чечевицу и залейте водой. Хорошо перемешайте. "
        "На второй день он вкуснее, потому что пряности успевают настояться.",
    ),
}


@dataclass(frozen=True)
class Part:
    """Some of the audio, or of the text, or of both."""

    samples: np.ndarray | None = None
    said: str = ""
    written: str = ""
    starts_paragraph: bool = False
    fault: str = ""
    start_s: float = 0.0
    end_s: float = 0.0


def words(text: str) -> str:
    return "".join(f" {word}" for word in re.findall(r"[^\W_]+", text.casefold())) + " "


def load(path: Path) -> np.ndarray:
    audio = read_audio(path)
    return resample(audio.samples, audio.rate, RATE)


def other_speech(source: Path) -> Part:
    clips = [load(own.audio) for own in read_source(source).recordings[-16:]]
    return Part(np.concatenate(clips)[: 30 * RATE], fault="other speech")


def music(draw: random.Random) -> Part:
    times = np.arange(RATE // 2) / RATE
    notes = [
        sum(np.sin(2 * np.pi * hz * k * times) / k**1.5 for k in range(1, 12)) * np.exp(-2 * times)
        for hz in (110 * 2 ** (draw.randrange(24) / 12) for _ in range(40))
    ]
    return Part(np.concatenate([*notes, 0 * times]).astype(np.float32) / 10, fault="music")


def book_parts(book: Path, subtitles: Path) -> Iterator[Part]:
    for chapter in read_source(book).recordings:
        samples = load(chapter.audio)
        cues = read_cues(subtitles / f"{chapter.name}.vtt", "en")
        ends = [round(cue.start_s * RATE) for cue in cues[1:]]
        paragraphs = [words(own) for own in chapter.text_file.read_text().split("\n\n")]
        for cue, own in zip(cues, np.split(samples, ends), strict=True):
            starts = any(paragraph.startswith(words(cue.text)) for paragraph in paragraphs)
            yield Part(own, cue.text, cue.text, starts)


def joined_parts(source: Path, hours: float, lang: str) -> Iterator[Part]:
    recordings, draw, samples = read_source(source, lang).recordings, random.Random(0), 0
    vocabulary = [word for own in recordings for word in words(own.text).split() if word[4:]]
    for number in count():
        copy, place = divmod(number, len(recordings))
        if samples >= hours * 3600 * RATE if hours else copy:
            return
        text = recordings[place].text
        sound = resample(load(recordings[place].audio), round(RATE * SPEEDS[copy % 5]), RATE)
        samples += len(sound)
        part = Part(sound, text, text, number % PARAGRAPH_SENTENCES == 0)
        fault, written = int(draw.random() / FAULT_SHARE), text.split()
        if fault == 0:
            pause = np.concatenate([sound[-RATE // 20 :]] * 10)
            yield Part(np.append(sound[: len(sound) // 2], pause), fault="false start")
        elif fault == 1:
            yield Part(sound, text, fault="first of two readings")
        elif fault == 2 and written[2:]:
            written[draw.randrange(1, len(written) - 1)] = draw.choice(vocabulary)
            part = replace(part, written=" ".join(written), fault="one wrong word")
        elif number % 400 == 200:
            yield music(draw)
        yield part


def write_reading(parts: Iterator[Part], lang: str, folder: Path, ready: Path | None) -> list[Part]:
    """The parts with their times. The text then loses two paragraphs and gains two."""
    folder.mkdir()
    timed, at = [], 0
    with soundfile.SoundFile(folder / "reading.flac", "w", RATE, 1) as file:
        for part in parts:
            samples = np.clip(part.samples, -1, 1)
            file.write(samples)
            if ready and part.written:
                soundfile.write(ready / f"{len(timed):05d}.flac", samples, RATE)
                (ready / f"{len(timed):05d}.txt").write_text(part.said)
            timed.append(replace(part, samples=None, start_s=at / RATE))
            at += len(samples)
            timed[-1] = replace(timed[-1], end_s=at / RATE)
    starts = [at for at, part in enumerate(timed) if part.starts_paragraph]
    for share, foreign in zip((0.75, 0.25), FOREIGN[lang], strict=True):
        first, end = starts[int((share + 0.1) * len(starts)) :][:2]
        timed[first:end] = [replace(p, written="", fault="not written") for p in timed[first:end]]
        unread = Part(None, "", foreign, True, "not read")
        timed.insert(starts[int((share - 0.1) * len(starts))], unread)
    text = "".join(("\n\n" if p.starts_paragraph else " ") + p.written for p in timed if p.written)
    (folder / "reading.txt").write_text(text.strip() + "\n")
    return timed


def score(parts: list[Part], utterances: list[tuple[float, float, str]]) -> None:
    """`utterances` has the start, the end and the text of each."""
    heard: dict[Part, list[tuple[float, str]]] = {part: [] for part in parts}
    wrong: Counter[str] = Counter()
    for start_s, end_s, text in utterances:
        least_s = min(MARGIN_S, (end_s - start_s) / 2)
        own = [p for p in parts if min(p.end_s, end_s) - max(p.start_s, start_s) > least_s]
        if words(text) in words(" ".join(p.said or "unspoken" for p in own)):
            for part in own:
                heard[part].append((start_s, text))
        else:
            wrong[", ".join(p.fault for p in own if p.fault) or "misplaced"] += 1
    found, errors = [], []
    for part in (part for part in parts if not part.fault):
        taken = words(" ".join(text for _, text in heard[part]))
        sentences = [own for own in re.split(r"(?<=[.?!])\s", part.said) if words(own).strip()]
        found += [words(sentence) in taken for sentence in sentences]
        if part.starts_paragraph and taken.startswith(words(sentences[0])):
            errors.append(heard[part][0][0] - part.start_s)
    faults = Counter(part.fault for part in parts if part.fault)
    print(f"Sentences found: {sum(found)} of {len(found)}, {np.mean(found):.1%}")
    print(f"Faults put in: {dict(faults)}")
    print(f"Utterances that do not say their text: {dict(wrong)} of {len(utterances)}")
    pause = np.median(errors)
    print(
        f"{len(errors)} paragraphs start a median of {np.median(np.abs(errors)):.2f} s "
        f"from their times, or {np.median(np.abs(errors - pause)):.2f} s less the usual pause"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kind", choices=("book", "joined"))
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--hours", type=float, default=0, help="by default, each recording once")
    parser.add_argument("--lang", choices=FOREIGN, default="en")
    options = parser.parse_args()
    *sources, other = options.folders
    is_book = options.kind == "book"
    parts = book_parts(*sources) if is_book else joined_parts(*sources, options.hours, options.lang)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (ready := folder / "ready").mkdir()
        everything = (part for own in ([other_speech(other)], parts) for part in own)
        timed = write_reading(everything, options.lang, folder / "long", None if is_book else ready)
        ingest = (*CORPUS, "ingest", "--lang", options.lang)
        cost = measure(*ingest, folder / "long", "--db", folder / "long.db")
        with corpusdb.connect(folder / "long.db") as connection:
            utterances = connection.execute(
                "SELECT start_s, end_s, text FROM utterances ORDER BY 1"
            ).fetchall()
        score(timed, utterances)
        print(f"{timed[-1].end_s / 60:.0f} minutes; the largest process had {cost.peak_mb:.0f} MB")
        if not is_book:
            peer = measure(*ingest, ready, "--db", folder / "ready.db")
            beside = f"ready cut, {peer.cpu_s:.0f} s and {peer.peak_mb:.0f} MB"
            report("CPU time", f"{cost.cpu_s:.0f} s", beside, cost.cpu_s / peer.cpu_s)


if __name__ == "__main__":
    main()
