"""An utterance in Festival's own format, with the words and phones that were spoken."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, groupby
from operator import itemgetter
from typing import Any

from corpusdb.exporters.contexts import END_TONES
from corpusdb.store.corpus import Corpus

_RELATIONS = (
    *("Token", "Word", "Phrase", "Syllable", "Segment", "SylStructure"),
    *("IntEvent", "Intonation", "Target"),
)

Row = dict[str, Any]


@dataclass
class _Node:
    item: int
    daughters: list["_Node"] = field(default_factory=list)
    number: int = 0


class _Utterance:
    def __init__(self) -> None:
        self.items: list[Row] = []
        self.relations: dict[str, list[_Node]] = {name: [] for name in _RELATIONS}

    def item(self, relation: str | None, **features: object) -> int:
        self.items.append(features)
        if relation:
            self.link(relation, len(self.items))
        return len(self.items)

    def link(self, relation: str, item: int, daughters: Sequence[_Node] = ()) -> None:
        self.relations[relation].append(_Node(item, list(daughters)))


def festival_utterance(corpus: Corpus, utterance_id: int, text: str) -> Iterator[str]:
    """The lines of a .utt file."""
    phones = corpus.records(
        "SELECT p.phone, p.start_s - u.start_s AS start_s, p.end_s - u.start_s AS end_s, "
        "p.f0, p.word_id, p.syllable_id, p.stress, p.prominence, p.phrase, p.phrase_type, "
        "w.word, w.punctuation, w.prepunctuation FROM phones p "
        "JOIN utterances u ON u.id = p.utterance_id "
        "LEFT JOIN (FROM words WHERE utterance_id = $1) w ON w.id = p.word_id "
        "WHERE p.utterance_id = $1 ORDER BY p.id",
        [utterance_id],
    )
    utterance = _Utterance()
    for phone in phones:
        phone["item"] = utterance.item("Segment", name=phone["phone"], end=phone["end_s"])
        if phone["f0"] and phone["word_id"] is not None:
            middle_s = (phone["start_s"] + phone["end_s"]) / 2
            target = utterance.item(None, f0=phone["f0"], pos=middle_s)
            utterance.link("Target", phone["item"], [_Node(target)])
    phrases = _groups([phone for phone in phones if phone["word_id"] is not None], "phrase")
    for own in phrases:
        is_major = own is phrases[-1] or own[0]["phrase_type"] != "continuation"
        _add_phrase(utterance, own, "BB" if is_major else "B")
    yield from ("EST_File utterance", "DataType ascii", "version 2", "EST_Header_End")
    header = {"max_id": len(utterance.items), "type": "Text", "iform": quoted(text)}
    yield from (f"Features {_features(header)}", "Stream_Items")
    for number, features in enumerate(utterance.items, 1):
        yield f"{number} id _{number} ; {_features(features)}"
    yield from ("End_of_Stream_Items", "Relations")
    for name, nodes in utterance.relations.items():
        _number(nodes, count(1))
        yield from (f"Relation {name} ; ()", *_links(nodes, 0), "End_of_Relation")
    yield from ("End_of_Relations", "End_of_Utterance")


def _add_phrase(utterance: _Utterance, phones: list[Row], name: str) -> None:
    words = []
    for own in _groups(phones, "word_id"):
        first = own[0]
        pause = name if own[-1] is phones[-1] else "NB"
        word = utterance.item("Word", name=first["word"], pbreak=pause)
        marks = {"punc": first["punctuation"] or 0, "prepunctuation": first["prepunctuation"]}
        token = utterance.item(None, name=first["word"], whitespace=" ", **marks)
        utterance.link("Token", token, [_Node(word)])
        syllables = [
            _add_syllable(utterance, members, members[-1] is phones[-1])
            for members in _groups(own, "syllable_id")
        ]
        utterance.link("SylStructure", word, syllables)
        words.append(_Node(word))
    utterance.link("Phrase", utterance.item(None, name=name), words)


def _add_syllable(utterance: _Utterance, phones: list[Row], ends_phrase: bool) -> _Node:
    # FestVox's trees refuse any stress but 0 and 1.
    syllable = utterance.item("Syllable", name="syl", stress=min(phones[0]["stress"], 1))
    tones = ["H*"] * any(phone["prominence"] == "accented" for phone in phones)
    if tones := tones + [END_TONES[phones[0]["phrase_type"]]] * ends_phrase:
        events = [_Node(utterance.item("IntEvent", name=tone)) for tone in tones]
        utterance.link("Intonation", syllable, events)
    return _Node(syllable, [_Node(phone["item"]) for phone in phones])


def _groups(phones: list[Row], key: str) -> list[list[Row]]:
    return [list(own) for _, own in groupby(phones, itemgetter(key))]


def _number(nodes: list[_Node], numbers: Iterator[int]) -> None:
    for node in nodes:
        node.number = next(numbers)
    for node in nodes:
        _number(node.daughters, numbers)


def _links(nodes: list[_Node], parent: int) -> Iterator[str]:
    """Node, item, up, down, next and previous. Only a first daughter points up."""
    around = [0, *(node.number for node in nodes), 0]
    for at, node in enumerate(nodes):
        yield from _links(node.daughters, node.number)
        up, down = parent * (at == 0), node.daughters[0].number if node.daughters else 0
        yield f"{node.number} {node.item} {up} {down} {around[at + 2]} {around[at]}"


def _features(features: Row) -> str:
    return "".join(f"{name} {_value(value)} ; " for name, value in features.items())


def _value(value: object) -> str:
    if isinstance(value, str):
        return value if re.fullmatch(r"[A-Za-z][\w%*-]*", value, re.ASCII) else quoted(value)
    return f"{value:.6f}" if isinstance(value, float) else str(value)


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
