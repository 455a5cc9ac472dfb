"""Predicting from a text the lessemes that were imported for a speaker's recordings.

A phone chooses among the lessemes that it was given. A tree for each field says how likely its
values are, and another tree parts the labels that have the same fields. The result is then raised
or lowered by how often that place in that word had the lesseme, beside what the trees expected.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from corpusdb.curation.lessemes import FIELDS, Lesseme
from corpusdb.progress import SILENT, Progress
from corpusdb.store.arrow import Arrays
from corpusdb.store.sql import literal
from corpusdb.store.subset import within
from synth.models import contour
from synth.models.questions import FULL_CONTEXT, Questions, make_questions
from synth.models.sample import TRAINING_S
from synth.models.symbols import CODES, Symbols, stored_context, vocabulary
from synth.models.training import Training, unflagged
from synth.models.tree import Forest, grow

MODEL = "lessemes"
FEATURES = (*FULL_CONTEXT, "stress", "pos-1", "pos+1", "punctuation-1", "punctuation+1")
F0_STEP = 0.015
"""In log F0. The trees also ask about the predicted contour, in steps of this size."""
SCORED = ("label", *FIELDS)
MOST_CHOICES = 64
"""Of a phone's lessemes, only the commonest so many are predicted."""
FEWEST_LABELS = 5
"""A phone with fewer keeps the derived rule, unless they are on half of its occurrences."""
LEAST_PHONES, LEAST_GAIN = 4, 6.0
"""In a leaf, and in log likelihood from a split."""
PARENT_WEIGHT = 20.0
"""A node's own phones are joined by this many that go as its parent's do."""
WORD_PRIORS = (64.0, 8.0, 2.0, 0.5, 0.1)
"""Added to a word's counts. Labels from a dictionary want little, and labels of melody much."""
HELD_OUT_EVERY = 10
UNLABELLED = Lesseme("", "")
_CONTOUR = "contour_"
_COLUMNS = ("label", "symbol", *FIELDS)


def _records(training: Training) -> str:
    """SQL, to follow FROM: the voice's imported lessemes, with their phones as `p`."""
    return (
        "lesseme_records r JOIN phones p ON p.id = r.phone_id "
        "JOIN utterances u ON u.id = p.utterance_id "
        f"WHERE u.speaker = {literal(training.speaker)} AND {within(training.subset, 'p.id')}"
    )


def has_imports(training: Training) -> bool:
    return bool(training.corpus.rows(f"SELECT 1 FROM {_records(training)} LIMIT 1"))


def digest(training: Training) -> str:
    """Differs once any of the voice's lessemes has been imported, changed or removed."""
    columns = ", ".join(f"r.{name}" for name in ("phone_id", *_COLUMNS))
    row = f"md5_number_lower([p.base_phone, ({columns})::VARCHAR]::VARCHAR)"
    return str(training.corpus.rows(f"SELECT count(*), sum({row}) FROM {_records(training)}")[0])


class _Describer:
    def __init__(self, lang: str, model: Arrays) -> None:
        own = {n.removeprefix(_CONTOUR): model[n] for n in model if n.startswith(_CONTOUR)}
        self.symbols, self._contour = Symbols(lang, model), contour.ContourModel(own, lang)

    def __call__(self, context: Arrays, rows: np.ndarray) -> Arrays:
        """What the model reads of these phones. The `codes` are FEATURES, then the height and the
        rise of F0. `word` names a place in a word."""
        heights = self._contour(context, np.ones(2 * len(context["position"])))
        f0 = np.column_stack([heights[::2, -1], heights[1::2, -1] - heights[::2, 0]])
        steps = (f0 / F0_STEP + CODES / 2).clip(0, CODES - 1).astype(np.uint8)
        columns = (context[name][rows] for name in ("word", "position_in_word", "base_phone"))
        return {
            "codes": np.hstack([self.symbols(context, FEATURES), steps])[rows],
            "word": np.array(
                [" ".join(map(str, own)).encode() for own in zip(*columns, strict=True)]
            ),
            **{name: context[name][rows] for name in ("base_phone", "is_vowel")},
        }


class LessemeModel:
    def __init__(self, lang: str, model: Arrays) -> None:
        self._model, self._describe = model, _Describer(lang, model)
        self._places = {phone: at for at, phone in enumerate(model["labelled_phones"].tolist())}
        self.lessemes = [_from_texts(texts) for texts in model["lessemes"].tolist()]

    def __call__(self, context: Arrays) -> dict[int, Lesseme]:
        """By their rows, for the phones of a `request_context` that are expected to have one."""
        found: dict[int, Lesseme] = {}
        if len(rows := np.flatnonzero([phone in self._places for phone in context["base_phone"]])):
            phones = self._describe(context, rows)
            for row, at in zip(rows, self.likeliest(phones, self.chances(phones)), strict=True):
                if (lesseme := self.lessemes[at]) != UNLABELLED:
                    found[int(row)] = lesseme
        return found

    def choices(self, phones: Arrays) -> np.ndarray:
        """[N, choices] places in `lessemes`, the commonest first, and then -1."""
        return np.asarray(self._model["choices"][[self._places[p] for p in phones["base_phone"]]])

    def chances(self, phones: Arrays) -> np.ndarray:
        """Of the `choices`, by the trees alone."""
        model, codes, choices = self._model, phones["codes"], self.choices(phones)
        chances = (choices >= 0).astype(float)
        for column, field in enumerate(FIELDS):
            shares = Forest.of(model, field).means(codes, phones["is_vowel"].astype(int))
            chances *= np.take_along_axis(shares, model["values"][choices, column], 1)
        rows, columns = np.nonzero((choices >= 0) & (model["families"][choices] >= 0))
        if len(own := choices[rows, columns]):
            forest = Forest.of(model, "label")
            leaves = forest.leaves(codes[rows], model["families"][own])
            chances[rows, columns] *= forest.sums[leaves, 1 + model["ranks"][own]]
        return np.asarray(chances / chances.sum(1, keepdims=True))

    def weighed(self, phones: Arrays, chances: np.ndarray, prior: float) -> np.ndarray:
        """The `chances`, once the words have had their say."""
        model = self._model
        at = model["words"].searchsorted(phones["word"]).clip(max=len(model["words"]) - 1)
        seen, expected = (
            model["word_counts"][:, at] * (model["words"][at] == phones["word"])[:, None]
        )
        chances = chances * (seen.astype(float) + prior) / (expected.astype(float) + prior)
        return np.asarray(chances / chances.sum(1, keepdims=True))

    def likeliest(self, phones: Arrays, chances: np.ndarray) -> np.ndarray:
        """[N] places in `lessemes`."""
        best = self.weighed(phones, chances, float(self._model["word_prior"])).argmax(1)
        return np.asarray(self.choices(phones)[np.arange(len(best)), best])


def train(training: Training) -> Arrays:
    """First without every tenth utterance, to choose the words' weight and to score the model."""
    context = _context(training)
    known = vocabulary(context)
    # A copy of its own, so that it suits every method and never changes under the trees.
    known |= {f"{_CONTOUR}{name}": own for name, own in contour.train(training).items()}
    describe = _Describer(lang := training.corpus.lang, known)
    if not len(rows := _examples(training, context)):
        return known | {"labelled_phones": np.array([], str), "lessemes": np.array([], str)}
    phones = describe(context, rows) | {"lesseme": context["lesseme"][rows]}
    questions = make_questions(describe.symbols, FEATURES, phones["codes"])
    ids = context["utterance_id"][rows]
    is_held = np.isin(ids, np.unique(ids)[HELD_OUT_EVERY - 1 :: HELD_OUT_EVERY])
    is_held &= np.isin(phones["base_phone"].astype(str), phones["base_phone"][~is_held].astype(str))
    model = known | {"word_prior": np.array(WORD_PRIORS[len(WORD_PRIORS) // 2])}
    if is_held.any():
        trial = _fitted(lang, model, questions, _only(phones, ~is_held), SILENT)
        model |= _tried(lang, trial, _only(phones, is_held))
    return _fitted(lang, model, questions, phones, training.progress)


def accuracy(model: Arrays) -> str:
    if "accuracy" not in model:
        return f"not measured: it takes {HELD_OUT_EVERY} utterances with lessemes"
    scores = [
        f"{name} {own:.0%} ({commonest:.0%})"
        for name, (own, commonest) in zip(SCORED, model["accuracy"], strict=True)
        if not np.isnan(own)
    ]
    return f"{', '.join(scores)} on held-out phones; in brackets, each phone's commonest label"


def _context(training: Training) -> Arrays:
    """Of the utterances that have lessemes, and of the others, with the column `lesseme`."""
    labelled = f"id IN (SELECT p.utterance_id FROM {_records(training)})"
    chosen = training.utterances(TRAINING_S)
    if has_imports(training):
        chosen += f" UNION {training.utterances(TRAINING_S, labelled)}"
    more = (
        "p.is_vowel, coalesce(w.word, '') AS word, p.id IN (SELECT phone_id FROM flags) AS flagged"
    )
    context = stored_context(training.corpus, chosen, more)
    rows = training.corpus.rows(
        f"SELECT r.label, r.symbol, NULL, {', '.join(f'r.{name}' for name in FIELDS)}, list(p.id) "
        f"FROM {_records(training)} AND p.utterance_id IN ({chosen}) GROUP BY ALL"
    )
    context["lesseme"] = np.full(len(context["id"]), UNLABELLED, object)
    for *fields, ids in rows:
        context["lesseme"][context["id"].searchsorted(ids)] = Lesseme(*fields)
    return context


def _examples(training: Training, context: Arrays) -> np.ndarray:
    """The rows to learn from. Where utterances were labelled whole, a phone without a label
    teaches nothing. Where single phones were, it teaches that most phones have none."""
    own = training.teaches(context["id"]) & ~context["is_pause"]
    has_label = own & (context["lesseme"] != UNLABELLED)
    is_begun = np.isin(context["utterance_id"], context["utterance_id"][has_label])
    used = np.zeros(len(own), bool)
    for kind in (own & context["is_vowel"], own & ~context["is_vowel"]):
        is_whole = 2 * (kind & has_label).sum() >= (kind & is_begun).sum()
        for phone in set(context["base_phone"][kind & has_label]):
            same = kind & (context["base_phone"] == phone)
            if (same & has_label).sum() >= min(FEWEST_LABELS, same.sum() / 2):
                used |= unflagged(same & has_label if is_whole else same, context["flagged"])
    return np.flatnonzero(used)


def _only(phones: Arrays, kept: np.ndarray) -> Arrays:
    return {name: column[kept] for name, column in phones.items()}


def _fitted(
    lang: str, model: Arrays, questions: Questions, phones: Arrays, progress: Progress
) -> Arrays:
    pairs = list(zip(phones["base_phone"], phones["lesseme"], strict=True))
    by_phone: dict[str, list[Lesseme]] = {}
    for (phone, lesseme), _ in Counter(pairs).most_common():
        by_phone.setdefault(phone, []).append(lesseme)
    listed = [(phone, own) for phone, ranked in by_phone.items() for own in ranked[:MOST_CHOICES]]
    model = model | _tables(listed)
    place_of = {pair: at for at, pair in enumerate(listed)}
    places = np.array([place_of.get(pair, -1) for pair in pairs])
    phones, places = _only(phones, places >= 0), places[places >= 0]
    for column, field in enumerate(progress.track(FIELDS, "Learning the lessemes", len(FIELDS))):
        values, kinds = model["values"][places, column], phones["is_vowel"].astype(int)
        model |= _classifier(questions, phones["codes"], values, kinds).arrays(field)
    if (is_open := model["families"][places] >= 0).any():
        ranks, families = (model[name][places[is_open]] for name in ("ranks", "families"))
        model |= _classifier(questions, phones["codes"][is_open], ranks, families).arrays("label")
    trees = LessemeModel(lang, model)
    words, word = np.unique(phones["word"], return_inverse=True)
    counts = np.zeros((2, len(words), model["choices"].shape[1]))
    np.add.at(counts[0], word, trees.choices(phones) == places[:, None])
    np.add.at(counts[1], word, trees.chances(phones))
    return model | {"words": words, "word_counts": counts.astype(np.float16)}


def _tables(listed: Sequence[tuple[str, Lesseme]]) -> Arrays:
    """For phones with their lessemes, phone by phone. A family is a phone's lessemes that have
    the same fields, if they are several; `ranks` numbers its members."""
    phones = Counter(phone for phone, _ in listed)
    sizes = np.array(list(phones.values()))
    is_choice = np.arange(sizes.max()) < sizes[:, None]
    texts = np.array([_to_texts(lesseme) for _, lesseme in listed])
    members: dict[tuple[str, Lesseme], list[int]] = {}
    for at, (phone, lesseme) in enumerate(listed):
        members.setdefault((phone, replace(lesseme, label="", symbol="")), []).append(at)
    families, ranks = np.full(len(listed), -1), np.zeros(len(listed), int)
    for family, own in enumerate(own for own in members.values() if len(own) > 1):
        families[own], ranks[own] = family, range(len(own))
    fields = texts.T[-len(FIELDS) :]
    return {
        "labelled_phones": np.array(list(phones)),
        "choices": np.where(is_choice, is_choice.cumsum().reshape(is_choice.shape) - 1, -1),
        "lessemes": texts,
        "values": np.column_stack([np.unique(own, return_inverse=True)[1] for own in fields]),
        "families": families,
        "ranks": ranks,
    }


def _classifier(
    questions: Questions, codes: np.ndarray, classes: np.ndarray, groups: np.ndarray
) -> Forest:
    """A tree for each group, whose `sums` are 1 and then the chance of each class."""
    counts = np.column_stack([np.ones(len(classes)), classes[:, None] == range(classes.max() + 1)])
    forest = grow(
        *(questions, codes, counts, _log_likelihood, LEAST_PHONES, LEAST_GAIN),
        groups=groups,
        group_count=groups.max() + 1,
    )
    shares = forest.sums / forest.sums[:, :1]
    # A parent comes before its children, so it has been smoothed by the time that they are.
    for parent in np.flatnonzero(forest.children >= 0):
        own = slice(forest.children[parent], forest.children[parent] + 2)
        sums = forest.sums[own] + PARENT_WEIGHT * shares[parent]
        shares[own] = sums / sums[:, :1]
    return replace(forest, sums=shares.clip(1e-9))


def _log_likelihood(sums: np.ndarray) -> np.ndarray:
    counts = sums[..., 1:].clip(1e-9)
    return np.asarray((counts * np.log(counts / sums[..., :1])).sum(-1))


def _tried(lang: str, trial: Arrays, phones: Arrays) -> Arrays:
    """On held-out phones: the best `word_prior`, and `accuracy` [SCORED, 2], the model's and that
    of each phone's commonest lesseme. A field counts where it is given."""
    model = LessemeModel(lang, trial)
    chances, choices = model.chances(phones), model.choices(phones)
    lessemes = np.array(model.lessemes, object)
    is_right = (lessemes[choices] == phones["lesseme"][:, None]) & (choices >= 0)
    prior = max(
        WORD_PRIORS, key=lambda p: np.log(model.weighed(phones, chances, p)[is_right]).sum()
    )
    found = {"word_prior": np.array(prior)}
    guesses = LessemeModel(lang, trial | found).likeliest(phones, chances), choices[:, 0]
    scores = np.full((len(SCORED), len(guesses)), np.nan)
    for row, name in enumerate(SCORED):
        given = np.array([getattr(own, name) for own in phones["lesseme"]], object)
        values = np.array([getattr(own, name) for own in lessemes], object)
        if (counted := np.array([value not in (None, "") for value in given])).any():
            scores[row] = [np.mean(values[own][counted] == given[counted]) for own in guesses]
    return found if np.isnan(scores).all() else found | {"accuracy": scores}


def _to_texts(lesseme: Lesseme) -> list[str]:
    return ["" if (own := getattr(lesseme, name)) is None else str(own) for name in _COLUMNS]


def _from_texts(texts: Sequence[str]) -> Lesseme:
    label, symbol, stress, inflection, dot_level, playability = texts
    numbers = [int(text) if text else None for text in (stress, dot_level)]
    return Lesseme(
        label, symbol, None, numbers[0], inflection or None, numbers[1], playability or None
    )
