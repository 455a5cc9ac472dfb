"""What the heading of a column of utterances says that it holds."""

import re
import unicodedata

Columns = dict[str, list[int]]
"""For each role, its columns from the best to the worst. A time's role may end in its unit."""

TIMES = ("start", "end", "duration")
UNITS = ("s", "ms", "min", "samples")


def heading_key(heading: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", heading.casefold()))


_NORMALIZED = (
    "normalizedtext normalisedtext textnormalized textnormalised normalizedtranscription "
    "normalizedtranscript normalized normalised"
)
# Within a role, an earlier name wins over a later one.
_NAMES = {
    "audio": "path audiofilepath audiopath filepath wavpath filename wavfilename audiofilename "
    "audiofile wavfile soundfile file audio wav wavname audioname clip clipname recording "
    "outputfile outputfilename datei dateiname fichier nomdefichier nomdufichier archivo "
    "nombredearchivo nombredelarchivo arquivo nomefile bestand bestandsnaam plik файл имяфайла "
    "文件 文件名 音频 ファイル ファイル名 파일 파일명",
    "id": "id uttid utteranceid segmentid fileid audioid clipid promptid promptname lineid utt "
    "name key sentenceid identifier utterance kennung nom nombre nome naam nazwa имя 名称 编号",
    "text": f"{_NORMALIZED} text sentence transcript transcription rawtext rawtranscription "
    "originaltext textoriginal script prompttext scripttext ttstext spokentext texttospeak "
    "wording verbiage dialogue dialog message caption subtitle prompt utterance words content "
    "line texts sentences transcripts prompts lines phrases texte texto testo tekst satz inhalt "
    "ansage transkript transkription transcripción frase phrase текст фраза предложение 文本 "
    "句子 内容 台词 テキスト 텍스트 문장",
    "speaker": "speaker speakername speakerid clientid spk spkid spkr talker narrator reader voice "
    "sprecher locuteur hablante locutor spreker диктор 说话人 話者",
    "channel": "channel channelid channelindex channelnumber chan kanal canal канал",
    "rate": "samplerate samplingrate sr",
}
_RANKS = {role: list(map(heading_key, names.split())) for role, names in _NAMES.items()}
_TIME_NAMES = {
    "start": "start|begin|onset|from|offset|in|tmin|xmin|t0|time|timestamp|timecode|anfang|beginn"
    "|von|debut|inicio|inizio|начало|开始",
    "end": "end|stop|finish|to|until|out|tmax|xmax|ende|bis|fin|fim|fine|конец|结束",
    "duration": "duration|dur|length|len|num|n|dauer|duree|duracion|durata|длительность|时长",
}
_UNIT_NAMES = {
    "s": "s|secs?|seconds?|ssmsec",
    "ms": "ms|msecs?|millis|milliseconds?",
    "min": "mins?|minutes?",
    "samples": "samples?|smp|sampleindex",
}
_TIME = re.compile(
    "(?:segment|seg|clip|utt|utterance|audio|timestamp|time|t|(?P<sample>sample))??"
    f"(?:{'|'.join(f'(?P<{role}>{names})' for role, names in _TIME_NAMES.items())})"
    "(?:time|timestamp|timecode|tc|zeit|offset|pos|position|point|at|时间)?(?:in)?"
    f"(?:{'|'.join(f'(?P<{unit}>{names})' for unit, names in _UNIT_NAMES.items())}"
    "|frames?|(?:hh)?mmss(?:ms|mmm)?)?"
)
# Beside a path, these name a speaker, or a sentence that several recordings share.
_SHARED_IDS = ("name", "sentenceid", "promptid", "promptname", "nom", "nombre", "nome", "naam")


def role_of(heading: str) -> str | None:
    key = heading_key(heading)
    return next((role for role, names in _RANKS.items() if key in names), None) or _time_role(key)


def base_role(role: str) -> str:
    """ "start" for "start_ms"."""
    return role.partition("_")[0]


def with_unit(role: str, heading: str) -> str:
    """ "start_ms" for "start" under a heading such as "Cue (ms)" or "startMs"."""
    if role not in TIMES:
        return role
    last = re.split(r"[\W_]+", heading.casefold().strip(" )]."))[1:][-1:]
    named = (unit for unit in UNITS if last and re.fullmatch(_UNIT_NAMES[unit], last[0]))
    unit = (_time_role(heading_key(heading)) or "").partition("_")[2] or next(named, "")
    return f"{role}_{unit}" if unit else role


def is_normalized(heading: str) -> bool:
    return heading_key(heading) in _NORMALIZED.split()


def is_surely_time(heading: str) -> bool:
    return bool(re.search("start|begin|onset|offset|end|stop|dur", heading_key(heading)))


def roles_of(headings: list[str]) -> Columns:
    keys = list(map(heading_key, headings))
    columns = {
        role: [at for name in names if name in keys for at, key in enumerate(keys) if key == name]
        for role, names in _RANKS.items()
    }
    if len(columns["text"]) > 1:
        # Beside a text, "utterance" is its id.
        columns["text"] = [at for at in columns["text"] if keys[at] != "utterance"]
    columns["id"] = [at for at in columns["id"] if at not in columns["text"]]
    if columns["audio"]:
        columns["id"] = [at for at in columns["id"] if keys[at] not in _SHARED_IDS]
    return {role: found for role, found in columns.items() if found} | _time_columns(keys)


def names_utterances(columns: Columns) -> bool:
    """Whether there is a text, and something that says which audio it belongs to."""
    return "text" in columns and any(
        base_role(role) in ("audio", "id", "start") for role in columns
    )


def _time_role(key: str) -> str | None:
    if not (match := _TIME.fullmatch(key)):
        return None
    role = next(role for role in TIMES if match[role])
    unit = "samples" if match["sample"] else next((unit for unit in UNITS if match[unit]), None)
    if match[role] in ("n", "num") and unit != "samples":
        return None
    return f"{role}_{unit}" if unit else role


def _time_columns(keys: list[str]) -> Columns:
    roles = {at: role for at, key in enumerate(keys) if (role := _time_role(key))}
    if any(key.startswith("onset") for key in keys):
        # Phoneticians' offset is the end.
        ends = (at for at in roles if keys[at].startswith("offset"))
        roles |= {at: roles[at].replace("start", "end") for at in ends}
    best: dict[str, int] = {}
    for at in sorted(roles, key=lambda at: (not is_surely_time(keys[at]), "offset" in keys[at])):
        best.setdefault(base_role(roles[at]), at)
    return {roles[at]: [at] for at in best.values()}
