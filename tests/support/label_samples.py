"""One utterance, "hi there", in each label format."""

PHONES = [
    ("sil", 0, 0.1),
    ("hh", 0.1, 0.2),
    ("ay", 0.2, 0.4),
    ("dh", 0.4, 0.5),
    ("er", 0.5, 0.7),
]
WORDS = [("hi", 0.1, 0.4), ("there", 0.4, 0.7)]


def textgrid(tiers, long=False):
    def field(name, value):
        return f"{name} = {value}" if long else str(value)

    span = [field("xmin", 0), field("xmax", 100)]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span]
    lines += ["tiers? <exists>", field("size", len(tiers))]
    for name, intervals in tiers.items():
        lines += [field("class", '"IntervalTier"'), field("name", f'"{name}"'), *span]
        lines.append(field("intervals: size", len(intervals)))
        for number, (label, start, end) in enumerate(intervals, 1):
            lines += [f"intervals [{number}]:"] * long + [field("xmin", start), field("xmax", end)]
            lines.append(field("text", '"' + label.replace('"', '""') + '"'))
    return "\n".join(lines) + "\n"


def htk(intervals):
    return "".join(f"{round(a * 1e7)} {round(b * 1e7)} {label}\n" for label, a, b in intervals)


def ctm(name, intervals):
    return "".join(f"{name} 1 {a:.2f} {b - a:.2f} {label}\n" for label, a, b in intervals)


def plain(tier):
    return [(item.label, round(item.start_s, 6), round(item.end_s, 6)) for item in tier]


SAMPLES = {
    "short": textgrid({"words": WORDS, "phones": PHONES}),
    "long": textgrid({"Ann - words": WORDS, "Ann - phones": PHONES}, long=True),
    "elan": textgrid({"Phonemes@Ann": PHONES, "notes": [("[1] x = 2 ! y", 0, 1)]}, long=True),
    "unnamed": textgrid({"Mary": PHONES, "John": WORDS}),
    "xlabel": "separator ;\nnfields 1\n#\n" + "".join(f"{b} 26 {p} ; x 1\n" for p, _, b in PHONES),
    "htk": htk(PHONES),
    "triphones": htk([(f"a-{p}+b -12.5", a, b) for p, a, b in PHONES]),
    "seconds": "".join(f"{a:.3f}\t{b:.3f}\t{p}\n" for p, a, b in PHONES),
    "mlf": f'#!MLF!#\n"*/a.lab"\n{htk(PHONES)}.\n',
    "ctm": ";; comment\n" + ctm("a", [(f"{p}_I", a, b) for p, a, b in PHONES]),
    "hts": htk([(f"x^x-{p}+x=x@1_1/A:0_0_0/B:1-0-1@1-1&1[2]", a, b) for p, a, b in PHONES]),
}
