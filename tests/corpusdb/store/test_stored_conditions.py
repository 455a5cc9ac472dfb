import pytest

from corpusdb import Corpus
from corpusdb.store.stored_conditions import refusal


@pytest.fixture(scope="module")
def corpus(shared_db):
    with Corpus(shared_db) as corpus:
        yield corpus


@pytest.mark.parametrize(
    "condition",
    [
        "utterance LIKE 'u0%' AND NOT flagged -- the first ten",
        "text != 'read_csv(''a.csv''); random()'",
        "annotation('style', halfphone_id) = ''",
        "halfphone_id NOT IN (SELECT halfphone_id FROM annotated('style'))",
        "phone_id IN (SELECT phone_id FROM segments) AND EXISTS (FROM contours('phone', 2))",
        "md5_number('seed' || utterance) % 100 < 50",
        "utterance_id IN (WITH long AS (FROM utterances ORDER BY duration_s, id LIMIT 3) "
        "SELECT id FROM long)",
        "word IN (SELECT unnest(['the', 'a'])) OR position IN (FROM range(3))",
        "nullif(split_part(lower(text), ' ', 1), '')::VARCHAR IN (VALUES ('the'))",
    ],
)
def test_a_condition_on_the_corpus_is_let_through(corpus, condition):
    assert refusal(corpus, condition) is None
    assert corpus.rows(f"FROM units WHERE (\n{condition}\n) LIMIT 1")


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("utterance IN (FROM 'names.csv')", "--utterances"),
        ("utterance IN (FROM names.csv)", "names.csv"),
        ('EXISTS (WITH "a.csv" AS (SELECT 1) FROM "a.csv")', "a.csv"),
        ("utterance IN (FROM \"READ_CSV\" /* */ ('names.csv'))", "read_csv()"),
        ("EXISTS (FROM words JOIN glob('*') ON true)", "glob()"),
        ("EXISTS (FROM _with_measures('names.csv'))", "_with_measures()"),
        ("EXISTS (FROM query('FROM words'))", "query()"),
        ("EXISTS (FROM histogram('names.csv', name))", "histogram()"),
        ("word IN (SELECT word FROM batch_units('out'))", "batch_units()"),
        ("word IN (SELECT name FROM unit_usage('out'))", "unit_usage()"),
        ("EXISTS (FROM enable_logging())", "enable_logging()"),
        ("EXISTS (FROM (DESCRIBE words))", "not a table"),
        ("EXISTS (FROM duckdb_databases)", "duckdb_databases"),
        ("current_setting('threads') = 1", "current_setting()"),
        ("json_serialize_plan('SELECT 1') IS NULL", "json_serialize_plan()"),
        ("notes.lower(word) = 'a'", "lower(x)"),
        ("true) OR (true", "not a condition"),
        ("true; SELECT 1", "one condition"),
        ("word = ?", "parameter"),
        ("true\0", "not text"),
        ("random() < 0.5", "md5_number"),
        ("list_transform([1], lambda x: uuid())[1] IS NULL", "uuid()"),
        ("day(current_date) = 1", "same units"),
        ("ago(INTERVAL 1 DAY) IS NULL", "same units"),
        ("utterance_id IN (SELECT id FROM utterances USING SAMPLE 3)", "SAMPLE"),
        ("utterance_id IN (SELECT id FROM utterances TABLESAMPLE 10%)", "SAMPLE"),
        ("utterance_id IN (SELECT id FROM utterances LIMIT 3)", "ORDER BY"),
    ],
)
def test_one_that_reaches_outside_or_varies_is_refused(corpus, condition, words):
    assert words in refusal(corpus, condition)


def test_no_cast_can_load_an_extension_afterwards(corpus):
    assert refusal(corpus, "word::INET IS NULL") is None
    assert corpus.rows("SELECT current_setting('autoload_known_extensions')") == [(False,)]
