"""The stored tables. A change here needs a revision in migrations/.

A version has two DuckDB files: the catalog of units, and the notes, which are small and change
often. What an edit changes in either lies beside them (see changes.py).
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    Integer,
    MetaData,
    String,
    Table,
)
from sqlalchemy.types import UserDefinedType

from corpusdb.store.constants import UNIT_MCEP_SIZE


class DuckType(UserDefinedType[Any]):
    """A type in DuckDB's own spelling, for its lists and arrays."""

    cache_ok = True

    def __init__(self, spelling: str) -> None:
        self.spelling = spelling

    def get_col_spec(self, **_: Any) -> str:
        return self.spelling


CATALOG, NOTES = MetaData(), MetaData()
PARTS = {"catalog": CATALOG, "notes": NOTES}
# The dialect stores SQLAlchemy's own Float as DOUBLE.
Float = DuckType("FLOAT")
BANDS = DuckType("FLOAT[]")
MCEP = DuckType(f"FLOAT[{UNIT_MCEP_SIZE}]")


def _column(name: str, kind: Any, doc: str, nullable: bool = False) -> Column[Any]:
    return Column(name, kind, doc=doc, nullable=nullable)


def _unit(id_doc: str = "Never reused") -> list[Column[Any]]:
    return [
        _column("id", BigInteger, id_doc),
        _column("utterance_id", BigInteger, "`utterances.id`"),
        _column("start_s", Double, "Start in the recording as it was given"),
        _column("end_s", Double, "End in the recording as it was given"),
        _column("duration_s", Double, "`end_s - start_s`"),
        _column("f0", Float, "Geometric mean of the voiced frames in Hz, NULL if none", True),
        _column("energy", Float, "Mean of the frames in dB below full scale"),
    ]


def _phone_span() -> list[Column[Any]]:
    return [
        _column("position", Integer, "Place in the utterance, from 0"),
        _column("first_phone_id", BigInteger, "Its first phone"),
        _column("last_phone_id", BigInteger, "Its last phone"),
    ]


def _neighbours() -> list[Column[Any]]:
    return [
        _column("previous_phone", String, "Base phone before it, `pau` at the start"),
        _column("next_phone", String, "Base phone after it, `pau` at the end"),
    ]


def _accent() -> list[Column[Any]]:
    return [
        _column("stress", Integer, "Of the syllable: 0 none, 1 primary, 2 secondary"),
        _column("tone", Integer, "Of the syllable: 1 to 5, or 0 for none"),
        _column("prominence", String, "Of a vowel: unstressed, stressed or accented", True),
    ]


def _edges() -> list[Column[Any]]:
    return [
        _column("f0_start", Float, "Hz at the start, NULL where unvoiced", True),
        _column("f0_end", Float, "Hz at the end, NULL where unvoiced", True),
        _column("energy_start", Float, "dB at the start"),
        _column("energy_end", Float, "dB at the end"),
        _column("voicing", Float, "Share of voiced frames"),
    ]


Table(
    "speakers",
    CATALOG,
    _column("name", String, "From the source or `--speaker`, else `default`"),
    _column("f0_floor", Double, "Lowest F0 searched for, in Hz"),
    _column("f0_ceiling", Double, "Highest F0 searched for, in Hz"),
)

Table(
    "utterances",
    CATALOG,
    _column("id", BigInteger, "Stays while the audio does"),
    _column("name", String, "The user's id, unique for a speaker"),
    _column("text", String, "The transcript as given"),
    _column("speaker", String, "`speakers.name`"),
    _column("duration_s", Double, "Length of the audio"),
    _column("start_s", Double, "Start in the recording: 0 unless it was cut from a longer one"),
    _column("end_s", Double, "End in the recording"),
    _column("sample_rate", Integer, "As recorded, in Hz"),
    _column("bit_depth", Integer, "As stored: 16 or 24"),
    _column("samples", BigInteger, "Length of the audio in samples"),
    _column("label_source", String, "`aligner` or `supplied`"),
    _column("score", Float, "Mean `phones.score`", True),
    _column("f0", Float, "Geometric mean of the voiced frames in Hz", True),
    _column("level_db", Float, "Level of the louder half of its speech frames"),
    _column("polarity", Integer, "1, or -1 if the waveform is upside down"),
    _column("shard", String, "The folder in `shards/` with its audio, frames and pitchmarks"),
    _column("audio_offset", BigInteger, "Its first byte in the shard's `audio.pcm`"),
    _column("fingerprint", String, "Hash of the audio, text and labels that it was made from"),
)

Table(
    "recording_measures",
    CATALOG,
    _column("utterance_id", BigInteger, "`utterances.id`"),
    _column("dc_offset", Float, "Mean of the samples, where full scale is 1"),
    _column("clipped_share", Float, "Share of the samples that are clipped"),
    _column("speech_db", Float, "Level of the speech, in dB re full scale"),
    _column("noise_db", Float, "Level of the steady noise, in dB re full scale"),
    _column("burst_db", Float, "The loudest 60 ms of noise in all bands, against the speech"),
    _column("start_db", Float, "Level of the first 15 ms, against the speech"),
    _column("end_db", Float, "Level of the last 15 ms, against the speech"),
    _column("decay_db", Float, "How far its sound can fall in 60 ms: an echo makes this small"),
    _column("spectrum_db", BANDS, "The speech in 8 bands from 80 to 7,200 Hz, against its level"),
    _column("noise_spectrum_db", BANDS, "The floor of each of those bands, in dB re full scale"),
)

Table(
    "ingested",
    CATALOG,
    _column("utterance_id", BigInteger, "`utterances.id`"),
    _column("place", String, "Hash of the path that it was read from"),
    _column("fingerprint", String, "Hash of what that path last held"),
)

Table(
    "origins",
    CATALOG,
    _column("utterance_id", BigInteger, "`utterances.id`"),
    _column("folder", String, "Hash of the path of the file's folder"),
    _column("name", String, "Its id there, without any folders"),
    _column("speaker", String, "As its source named them", True),
    _column("gave_audio", Boolean, "The take came into the corpus from it"),
    _column("file_hash", String, "Of the whole audio file; NULL for labels alone", True),
    _column("audio_hash", String, "Tells the utterance's takes apart"),
    _column("text", String, "Its transcript"),
    _column("labels", String, "Its phones, words and syllables, as JSON", True),
)

Table(
    "earlier_takes",
    CATALOG,
    _column("utterance_id", BigInteger, "The one that replaced it; NULL if removed", True),
    _column("audio_hash", String, "As in `origins`"),
    _column("sound", String, "Hash of its samples"),
    _column("samples", BigInteger, "Its length in samples"),
    _column("folder", String, "`origins.folder` of the file that it came from", True),
)

Table(
    "earlier_labels",
    CATALOG,
    _column("utterance_id", BigInteger, "`utterances.id`"),
    _column("audio_hash", String, "Of the take that they labelled"),
    _column("text", String, "The transcript at that time"),
    _column("labels", String, "The phones, words and syllables, as JSON"),
)

Table(
    "words",
    CATALOG,
    *_unit(),
    *_phone_span(),
    _column("word", String, "As spoken, in lower case"),
    _column("pronunciation", String, "The one that was said"),
    _column("source", String, "Of the pronunciation: lexicon, user, lts, espeak, pinyin, labels"),
    _column("pos", String, "Part of speech, or empty"),
    _column("is_content", Boolean, "False for a function word"),
    _column("is_capitalized", Boolean, "In the transcript"),
    _column("prepunctuation", String, "Marks before it"),
    _column("punctuation", String, "Marks after it"),
    _column("pause_after_s", Double, "Length of the pause after it, or 0"),
)

Table(
    "syllables",
    CATALOG,
    *_unit(),
    *_phone_span(),
    _column("word_id", BigInteger, "`words.id`"),
    _column("name", String, "Its base phones, with spaces between"),
    *_accent(),
    _column("position_in_word", Integer, "From 0"),
    _column("onset_size", Integer, "Phones before the nucleus"),
    _column("coda_size", Integer, "Phones after the nucleus"),
)

Table(
    "phones",
    CATALOG,
    *_unit("Consecutive within an utterance, and never given to another phone"),
    _column("position", Integer, "Place in the utterance, from 0, pauses included"),
    _column("phone", String, "As the aligner or the label file spells it"),
    _column("base_phone", String, "The unit type: no stress mark, and `pau` for every pause"),
    _column("is_pause", Boolean, "Silence, breath or noise"),
    _column("is_vowel", Boolean, "By its phonetic features"),
    _column("manner", String, "pause, vowel, stop, affricate, fricative, nasal, liquid or glide"),
    _column("place", String, "Of articulation"),
    _column("word_id", BigInteger, "NULL in a pause", True),
    _column("syllable_id", BigInteger, "NULL in a pause", True),
    *_neighbours(),
    *_accent(),
    _column("syllable_part", String, "onset, nucleus, coda, or empty in a pause"),
    _column("position_in_syllable", Integer, "From 0"),
    _column("syllable_phones", Integer, "Phones in its syllable"),
    _column("position_in_word", Integer, "From 0"),
    _column("word_phones", Integer, "Phones in its word"),
    _column("syllable_in_word", Integer, "Place of its syllable, from 0"),
    _column("word_syllables", Integer, "Syllables in its word"),
    _column("syllable_in_phrase", Integer, "Place of its syllable, from 0"),
    _column("phrase_syllables", Integer, "Syllables in its phrase"),
    _column("word_in_phrase", Integer, "Place of its word, from 0"),
    _column("phrase_words", Integer, "Words in its phrase"),
    _column(
        "phrase", Integer, "Its place in the utterance, from 0. Pauses and punctuation end one"
    ),
    _column("sentence_phrases_left", Integer, "Phrases after its own in the sentence"),
    _column("phrase_type", String, "continuation, statement, question or wh-question"),
    _column("is_content", Boolean, "Of its word"),
    _column("pos", String, "Of its word"),
    _column("middle_s", Double, "Where its halves meet: the middle, or a stop's closure"),
    _column("state_ends_s", DuckType("DOUBLE[]"), "End of each HMM state; empty if unknown"),
    _column("score", Float, "Alignment fit: log likelihood ratio a frame, 0 at best", True),
    *_edges(),
    _column("f0_slope", Float, "Semitones from its first voiced third to its last", True),
    _column("f0_jump", Float, "Largest step between two voiced frames, in semitones", True),
    _column("clipped_samples", Integer, "Samples in flat runs or a pile at the recording's peak"),
)

Table(
    "halfphones",
    CATALOG,
    *_unit("`2 * phone_id`, plus 1 for the right half"),
    _column("name", String, "The base phone and `_L` or `_R`"),
    _column("phone_id", BigInteger, "`phones.id`"),
    _column("speaker", String, "`speakers.name`"),
    _column("diphone", String, "Name of the diphone that holds it, NULL at an edge", True),
    *_neighbours(),
    *_accent(),
    _column("syllable", String, "`syllables.name`, or empty in a pause"),
    _column("word", String, "`words.word`, or empty in a pause"),
    _column(
        "edges",
        Integer,
        "Bits: phone starts, ends its syllable (1, 2) and word (4, 8); "
        "is in the phrase's last syllable (16), a question's (32); is in a content word (64)",
    ),
    _column("score", Float, "`phones.score`", True),
    _column("start_sample", Integer, "Start in the utterance's own audio"),
    _column("end_sample", Integer, "End in the utterance's own audio"),
    *_edges(),
    _column("mcep_start", MCEP, "Mel-cepstra from c1 on, at the start"),
    _column("mcep_mean", MCEP, "Their mean over the unit"),
    _column("mcep_end", MCEP, "At the end"),
    _column("diphone_rank", Integer, "Order of lookup within its diphone type, from 1; may tie"),
    _column("name_rank", Integer, "Order of lookup within its half-phone type, from 1; may tie"),
)

Table(
    "diphones",
    CATALOG,
    *_unit("Equal to the id of its first phone; the second is `id + 1`"),
    _column("name", String, "The two base phones, with `-` between"),
    _column("left_phone", String, "The first base phone"),
    _column("right_phone", String, "The second base phone"),
    _column("boundary_s", Double, "Where the two phones meet"),
    *_neighbours(),
    _column("left_stress", Integer, "Of the first phone's syllable"),
    _column("right_stress", Integer, "Of the second phone's syllable"),
    _column("crosses_word", Boolean, "The two phones are not of one word"),
    *_edges(),
)

Table(
    "rejects",
    CATALOG,
    _column("name", String, "The user's id"),
    _column("reason", String, "Why its last ingest failed"),
)

Table(
    "cuts",
    CATALOG,
    _column("recording", String, "The id of the long recording"),
    _column("utterance_id", BigInteger, "`utterances.id`, unless replaced or removed since", True),
    _column("name", String, "The id that the sentence was given"),
    _column("file", String, "The name of its audio file"),
    _column("start_s", Double, "Start in that file"),
    _column("end_s", Double, "End in that file"),
    _column("line", Integer, "Where it starts in the file of text or subtitles", True),
    _column("text", String, "As it stands there"),
    _column("speaker", String, "As the source named them", True),
    _column("channel", Integer, "From 0; NULL if the channels are mixed", True),
    _column("file_hash", String, "Of the whole audio file"),
    _column("folder", String, "Hash of the path of that file's folder"),
    _column("fingerprint", String, "Hash of all the recording's audio and text"),
)

Table(
    "left_out",
    CATALOG,
    _column("recording", String, "`cuts.recording`"),
    _column("kind", String, "`audio` or `text`"),
    _column("file", String, "The name of the file that it is in"),
    _column("channel", Integer, "As in `cuts`", True),
    _column("start_s", Double, "Start in the audio file", True),
    _column("end_s", Double, "End in the audio file", True),
    _column("line", Integer, "Where it starts in the file of text or subtitles", True),
    _column("text", String, "The words", True),
    _column("reason", String, "Why it is in no utterance"),
    _column("fingerprint", String, "`cuts.fingerprint`"),
)

Table(
    "flag_records",
    NOTES,
    _column("phone_id", BigInteger, "`phones.id`"),
    _column("kind", String, "What is wrong"),
    _column("score", Double, "How badly: higher is worse"),
    _column("source", String, "`auto` or `user`"),
)

Table(
    "kept_phones",
    NOTES,
    _column("phone_id", BigInteger, "A phone that the user unflagged"),
    _column("kind", String, "The automatic flag that no longer counts, or NULL for all", True),
)

Table(
    "lesseme_records",
    NOTES,
    _column("phone_id", BigInteger, "`phones.id`"),
    _column("label", String, "The whole lesseme"),
    _column("symbol", String, "Its sound, without the other fields"),
    _column("is_vowel", Boolean, "Keeps a vowel and a consonant with one symbol apart"),
    _column("stress", Integer, "Of a vowel", True),
    _column("inflection", String, "Of a vowel", True),
    _column("dot_level", Integer, "Of a vowel", True),
    _column("playability", String, "Of a consonant", True),
    _column("source", String, "Where it came from"),
)

Table(
    "annotations",
    NOTES,
    _column("level", String, "utterance, word, syllable, phone, halfphone or diphone"),
    _column("unit_id", BigInteger, "The id at that level"),
    _column("name", String, "What the label is of"),
    _column("value", String, "The label"),
)

Table(
    "lexicon",
    NOTES,
    _column("word", String, "A word of the user's lexicon"),
    _column("position", Integer, "0 for the preferred pronunciation"),
    _column("pronunciation", String, "As in `words.pronunciation`"),
)

Table(
    "voices",
    NOTES,
    _column("name", String, "What `--voice` calls it"),
    _column("speaker", String, "`speakers.name`"),
    _column("condition", String, "SQL on `units` that picks its speech"),
    _column("method", String, "Its method, or the name of the file that gave `method_toml`", True),
    _column("method_toml", String, "The content of its method file", True),
)

Table(
    "ratings",
    NOTES,
    _column("test", String, "Id of one sitting of a listening test"),
    _column("listener", String, "The name that the listener gave"),
    _column("trial", Integer, "Place in the sitting, from 0"),
    _column("kind", String, "`ab` for a preference, `mos` for an opinion score"),
    _column("text", String, "What was spoken"),
    _column("method", String, "Of the speech rated or heard first; `METHOD@VOICE` if named"),
    _column("version", Integer, "Of the corpus that spoke it"),
    _column("other_method", String, "Of the speech that was heard second", True),
    _column("other_version", Integer, "Of the corpus that spoke that", True),
    _column("score", Integer, "1 to 5; or 1 if the first was preferred, -1 the second, 0 neither"),
    _column("time", DuckType("TIMESTAMP"), "When, in UTC"),
)
