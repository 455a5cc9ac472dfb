"""MBROLA's .pho files as labels. Each line has a phone and its duration in milliseconds."""

from corpusdb import Interval, LabelFile, LabelFormat, Labels


def read_pho(file: LabelFile) -> Labels:
    phones, start_ms = [], 0
    for number, line in file.lines:
        if line.startswith(";"):
            continue
        phone, *numbers = line.split()
        if not (numbers and numbers[0].isdecimal()):
            raise file.fault("expected a phone and its duration in milliseconds", number)
        end_ms = start_ms + int(numbers[0])
        phones.append(Interval(phone, start_ms / 1000, end_ms / 1000))
        start_ms = end_ms
    return Labels(phones=tuple(phones))


PHO = LabelFormat(suffixes=(".pho",), read=read_pho)
