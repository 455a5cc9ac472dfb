from urllib.parse import quote

import pytest
from browser import Page
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select

import corpusdb
from corpusdb.store.draft import change

USER_FLAGS = "SELECT phone_id FROM flags WHERE kind = '{}' ORDER BY 1"
# The page's changes wait at `gate`, and fail if it rejects.
GATE_CHANGES = """
const send = window.fetch;
window.fetch = async (path, options) => {
    if (options.method === "POST") await window.gate;
    return send(path, options);
};
"""
RECORD_TIERS = """
return import("/static/signal.js").then(({ SignalView: { prototype } }) => {
    const { show } = prototype;
    prototype.show = function (data) {
        window.tiers = Object.fromEntries(data.tiers.map(({ name, items }) => [name, items]));
        window.signal = this;
        show.apply(this, arguments);
    };
});
"""
FORMANT_PIXELS = """
const canvas = document.querySelector(".signal canvas");
const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
return data.filter((red, n) => n % 4 === 0 && red === 0xd0 && data[n + 1] === 0x14).length;
"""
MARGIN_PX, MARGINS_PX, PHONE_TIER_PX = 68, 120, 126


class Editing:
    """An utterance, both on its page and as it is stored."""

    def __init__(self, page, client, id):
        self.page, self.client, self.id = page, client, id
        self.first = client.call(f"utterances/{id}")
        self.phones = self.first["phones"]
        self.labels = [phone["phone"] for phone in self.phones]
        page.open(f"utterance?id={id}")
        page.find(".signal canvas")
        page.driver.execute_script(GATE_CHANGES + RECORD_TIERS)

    def word(self):
        """The place of the first phone of the longest word that is not the first."""
        word = max(self.first["words"][1:], key=lambda w: w["last_phone_id"] - w["first_phone_id"])
        return word["first_phone_id"] - self.phones[0]["id"]

    def choose(self, index):
        """Of a page where no phone is chosen yet."""
        self.page.press(Keys.RIGHT * (index + 1))

    def point_at(self, time_s, above_bottom_px):
        """Gives the actions so far, and the time that a pixel stands for."""
        canvas = self.page.find(".signal canvas")
        width, height = canvas.size["width"], canvas.size["height"]
        pixel_s = self.first["end_s"] / (width - MARGINS_PX)
        x, y = MARGIN_PX + time_s / pixel_s - width / 2, height / 2 - above_bottom_px
        actions = ActionChains(self.page.driver)
        return actions.move_to_element_with_offset(canvas, round(x), round(y)), pixel_s

    def hold_saves(self):
        self.page.driver.execute_script("gate = new Promise((resolve) => (release = resolve))")

    def break_saves(self):
        self.page.driver.execute_script("gate = { then: (_, reject) => reject() }")

    def allow_saves(self):
        self.page.driver.execute_script("gate = null; window.release?.()")

    def shown(self, tier="phone"):
        items = self.page.driver.execute_script("return tiers[arguments[0]]", tier)
        return [[item["label"], item["start_s"], item["end_s"]] for item in items]

    def stored(self, tier="phone"):
        own = f"FROM {tier}s WHERE utterance_id = {self.id} ORDER BY id"
        return self.client.rows(f"SELECT {tier}, start_s, end_s {own}")

    def saved(self):
        self.page.find(".state", "Saved as version")
        return self.stored()

    def everything(self):
        own = f"WHERE utterance_id = {self.id}"
        tables = [f"{name} {own}" for name in ("phones", "syllables", "words")]
        tables.append(f"flags WHERE phone_id IN (SELECT id FROM phones {own})")
        return [self.client.rows(f"FROM {table} ORDER BY 1, 2") for table in tables]

    def is_unchanged(self):
        return self.client.call("status")["version"] == self.first["version"]


def labels_of(rows):
    return [label for label, _, _ in rows]


def middle_of(phone):
    return pytest.approx((phone["start_s"] + phone["end_s"]) / 2, abs=1e-4)


def test_a_coverage_cell_leads_to_units_that_play_and_open(page, client):
    page.open("overview")
    assert "16" in page.find(".tile", "Utterances").text
    cell = page.find('[data-name="dh-ax"]')
    page.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", cell)
    ActionChains(page.driver).click(cell).perform()
    page.find(".results button", "▶").click()
    page.heard(1)
    units = client.rows("FROM diphones WHERE name = 'dh-ax'")
    assert len(page.all(".results tbody tr")) == len(units)
    page.find(".results button", "Open").click()
    assert page.find(".inspector input").get_property("value") in ("dh", "ax")


def test_measuring_brings_the_vowel_space_and_tracks_that_outlast_a_save(chromium, serving, db):
    with serving(db) as client:
        page = Page(chromium, client.link)
        page.open("overview")
        page.find(".empty", "corpus measure")
        page.open("utterance?id=1")
        page.find(".heading", "corpus measure")
        assert client.call("utterances/1/formants") == {"ceiling_hz": None, "tracks": []}
        client.call("utterances/999/formants", 404)

        corpusdb.measure(db, ceiling=5000, jobs=1)
        page.open("overview")
        iy, aa = (page.find(".vowel text", phone).location for phone in ("iy", "aa"))
        assert iy["x"] < aa["x"] and iy["y"] < aa["y"]
        ActionChains(page.driver).click(page.find(".vowel text", "iy")).perform()
        page.find(".results tbody tr", "cheese")

        editing = Editing(page, client, 1)
        page.find(".heading", "formants below 5,000 Hz")
        editing.choose(editing.word())
        page.press(".")
        editing.saved()
        assert page.driver.execute_script(FORMANT_PIXELS) > 1000
        ((middle_s, f1),) = client.rows(
            "SELECT (start_s + end_s) / 2, f1 FROM segments WHERE utterance_id = 1 AND is_vowel "
            "ORDER BY duration_s DESC LIMIT 1"
        )
        editing.point_at(middle_s, 300)[0].perform()
        shown = page.find(".readout", "F3").text.partition("F1 ")[2].split()[0]
        assert int(shown) == pytest.approx(f1, rel=0.1)


def test_sql_shows_markup_as_text_and_errors_as_they_are(page):
    page.open("sql?query=" + quote("SELECT '<img src=x>' AS \"<b>\", 9007199254740993 AS n"))
    assert page.find(".results tbody tr").text == "<img src=x> 9007199254740993"
    assert not page.all(".results img, .results b")
    page.find(".editor").send_keys(" FROM nowhere", Keys.CONTROL, Keys.ENTER)
    page.find(".results .error", "nowhere")
    page.find(".recipe").click()
    page.find(".results tbody tr")


def test_sql_downloads_and_draws_more_rows_than_it_shows(page, tmp_path):
    wanted = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", wanted)
    query = "SELECT '<b>' || range % 2 AS kind, range AS a, nullif(a, 7) AS b FROM range(1200)"
    page.open(f"sql?query={quote(query)}")
    page.find("[role=status]", "The first 1,000 rows")
    page.find("button", "Download CSV").click()
    page.until((tmp_path / "result.csv").exists)
    lines = (tmp_path / "result.csv").read_text().splitlines()
    assert (len(lines), lines[-1]) == (1201, "<b>1,1199,1199")

    page.find("button", "Chart").click()
    page.find(".chart .toolbar", "1 without a number")
    assert len(page.all(".chart circle")) == 1199
    assert page.find(".chart .legend").text.split() == ["<b>0", "<b>1"]
    for kind, marks in {"bars": 60, "histogram": 24}.items():
        Select(page.find(".chart [name=kind]")).select_by_value(kind)
        assert len(page.all(".chart .mark")) == marks
    Select(page.find(".chart [name=kind]")).select_by_value("line")
    assert [path.get_attribute("d").count("M") for path in page.all(".chart .mark")] == [1, 2]


def test_a_chart_of_groups_draws_their_measure_and_not_their_size(page):
    query = "SELECT 'me' AS who, is_vowel, manner, count(*) AS count, avg(energy) AS db"
    page.open(f"sql?query={quote(query + ', stress > 0 AS is_stressed FROM phones GROUP BY ALL')}")
    page.find(".results tbody tr")
    page.find("button", "Chart").click()
    assert (
        page.find(".chart svg").get_attribute("aria-label") == "db by is_vowel manner is_stressed"
    )


def test_dragging_a_boundary_and_relabelling_are_saved_and_undone(page, client):
    editing = Editing(page, client, 5)
    phones, before = editing.phones, editing.everything()
    index = max(range(2, len(phones) - 1), key=lambda n: phones[n]["end_s"] - phones[n]["start_s"])
    start_s = phones[index]["start_s"]
    drag, pixel_s = editing.point_at(start_s, PHONE_TIER_PX)
    drag.click_and_hold().move_by_offset(12, 0).release().perform()
    assert editing.saved()[index][1] == pytest.approx(start_s + 12 * pixel_s, abs=2 * pixel_s)
    page.press(Keys.ENTER, "DH", Keys.ENTER)
    page.until(lambda: editing.stored()[index][0] == "DH")
    page.press("u", "u")
    editing.saved()
    assert editing.everything() == before


def test_a_phone_is_split_at_the_clicked_time_or_in_the_middle_and_merged(page, client):
    editing = Editing(page, client, 6)
    at = max(range(1, 8), key=lambda n: editing.phones[n]["end_s"] - editing.phones[n]["start_s"])
    before = editing.stored()
    label, start_s, end_s = before[at]
    clicked_s = start_s + (end_s - start_s) / 4
    actions, pixel_s = editing.point_at(clicked_s, 300)
    actions.click().perform()
    page.find(".commands button", "Split").click()
    page.press("s")
    parts = editing.saved()[at : at + 3]
    assert labels_of(parts) == [label] * 3
    assert parts[1][1] == pytest.approx(clicked_s, abs=2 * pixel_s)
    assert parts[2][1:] == [pytest.approx((parts[1][1] + end_s) / 2, abs=1e-4), end_s]
    page.press(Keys.LEFT, Keys.LEFT, "m")
    page.find(".commands button", "Merge").click()
    assert editing.saved() == before
    page.press("m")
    assert editing.saved() == [*before[:at], [label, start_s, before[at + 1][2]], *before[at + 2 :]]


def test_a_deleted_phones_time_stays_in_its_word(page, client):
    editing = Editing(page, client, 7)
    at, before, words = editing.word(), editing.stored(), editing.stored("word")
    first, second, third = before[at : at + 3]
    editing.choose(at)
    page.press("d", Keys.RIGHT)
    page.find(".commands button", "Delete").click()
    assert editing.saved() == [*before[:at], [second[0], first[1], third[2]], *before[at + 3 :]]
    assert editing.stored("word") == words


@pytest.mark.parametrize(("key", "side"), [("b", 0), ("i", 1)])
def test_inserting_is_one_step_and_can_be_cancelled(page, client, key, side):
    editing = Editing(page, client, 8)
    at, labels, before = editing.word(), editing.labels, editing.everything()
    editing.choose(at)
    page.press(key, labels[1], Keys.ESCAPE)
    assert labels_of(editing.shown()) == labels and editing.is_unchanged()
    page.press(key, labels[1], Keys.ENTER)
    stored = editing.saved()
    assert labels_of(stored) == [*labels[: at + side], labels[1], *labels[at + side :]]
    assert stored[at][2] == middle_of(editing.phones[at])
    page.press("u")
    editing.saved()
    assert editing.everything() == before


def test_words_and_syllables_follow_edits_that_are_not_saved_yet(page, client):
    editing = Editing(page, client, 9)
    words = editing.stored("word")
    assert editing.phones[0]["is_pause"]
    editing.hold_saves()
    page.press(Keys.RIGHT, "i", editing.labels[1], Keys.ENTER)
    page.press(Keys.RIGHT * (editing.word() + 1), "s", "s", Keys.LEFT * 3, "m", "m")
    pending = {tier: editing.shown(tier) for tier in ("phone", "syllable", "word")}
    assert editing.is_unchanged()
    assert pending["word"][0][1] == pending["syllable"][0][1] == middle_of(editing.phones[0])
    assert pending["syllable"][-1][2] == words[-1][2]
    editing.allow_saves()
    assert editing.saved() == pending["phone"]
    assert editing.stored("word") == pending["word"]


def test_impossible_edits_are_disabled_and_explained(page, client):
    editing = Editing(page, client, 10)
    assert not page.all(".commands button:enabled")
    editing.hold_saves()
    page.press(Keys.RIGHT * 2, "s" * 8)
    page.find("#toast", "too short")
    assert not page.find(".commands button", "Insert after").is_enabled()
    assert min(end_s - start_s for _, start_s, end_s in editing.shown()) >= 0.005 - 1e-9
    page.press("u" * 8, "m" * len(editing.phones))
    page.find("#toast", "No phone follows")
    page.press("d")
    page.find("#toast", "must keep one phone")
    assert not page.find(".commands button", "Delete").is_enabled()
    assert labels_of(editing.shown()) == editing.labels[:2]
    page.press("u" * len(editing.phones))
    editing.allow_saves()
    assert labels_of(editing.saved()) == editing.labels


def test_undo_is_exact_in_a_mix_of_quick_edits_and_flags(page, client):
    client.call("flag", phone_ids=[client.call("utterances/11")["phones"][3]["id"]], kind="odd")
    editing = Editing(page, client, 11)
    before, labels = editing.everything(), editing.labels
    editing.choose(3)
    editing.hold_saves()
    page.press("f", "s", "f", ".", Keys.LEFT, "d", "u", "u", Keys.RIGHT, "m")
    editing.allow_saves()
    assert labels_of(editing.saved()) == [*labels[:4], *labels[3:5], *labels[6:]]
    stored = client.call("utterances/11")["phones"]
    flags = [(at, flag) for at, phone in enumerate(stored) for flag in phone["flags"]]
    assert [(at, flag["kind"]) for at, flag in flags if flag["source"] == "user"] == [(4, "manual")]
    editing.hold_saves()
    page.press("u", "u", "d", "f")
    editing.allow_saves()
    assert labels_of(editing.saved()) == labels
    page.press("u" * 4)
    editing.saved()
    assert editing.everything() == before


def test_an_edit_that_is_undone_while_it_is_being_saved_is_taken_back(page, client):
    editing = Editing(page, client, 12)
    before = editing.everything()
    editing.choose(2)
    editing.hold_saves()
    page.press("s", "u")
    editing.allow_saves()
    page.find(".state", f"Saved as version {editing.first['version'] + 2}")
    assert editing.everything() == before


def test_failed_saves_and_undos_say_so_and_lose_nothing(page, client):
    editing = Editing(page, client, 13)
    before = editing.everything()
    editing.choose(2)
    editing.break_saves()
    page.press("s", Keys.RIGHT * 2, "d")
    page.find(".state", "Not saved")
    edited = editing.shown()
    page.press("n")
    page.find("h1", client.call("utterances/14")["name"])
    page.press("p")
    page.find(".state", "Not saved")
    editing.allow_saves()
    page.find(".state button", "Try again").click()
    assert editing.saved() == edited and labels_of(edited) != editing.labels
    editing.break_saves()
    page.press("u")
    page.find(".state", "Not undone")
    assert editing.shown() == edited
    editing.allow_saves()
    page.press("u", "u")
    editing.saved()
    assert editing.everything() == before


def test_a_stale_page_does_not_overwrite_another_correction(page, client):
    editing = Editing(page, client, 14)
    fields = ("id", "phone", "start_s", "end_s")
    phones = [{name: phone[name] for name in fields} for phone in editing.phones]
    phones[1]["phone"] = "zh"
    client.call("utterances/14/phones", phones=phones, revision=editing.first["revision"])
    theirs = editing.stored()
    editing.choose(3)
    page.press("s")
    page.find(".state button", "Discard and reload").click()
    page.until(lambda: editing.shown() == theirs)
    assert editing.stored() == theirs


def test_a_label_that_the_corpus_lacks_is_asked_about(page, client):
    def type_label(key, label):
        page.press(key, label, Keys.ENTER)
        return page.find("dialog", label)

    editing = Editing(page, client, 15)
    first, second, *_ = client.call("phone-labels?label=dhh")["similar"]
    editing.choose(2)
    for start, decline in ((Keys.ENTER, Keys.ESCAPE), ("i", Keys.ENTER)):
        type_label(start, "dhh")
        page.press("d", decline)
        assert not page.all("dialog")
        assert labels_of(editing.shown()) == editing.labels and editing.is_unchanged()
    type_label(Keys.ENTER, "dhh")
    page.press("2")
    assert editing.saved()[2][0] == second
    type_label("i", "dhh")
    page.find("dialog button", first).click()
    assert labels_of(editing.saved()[2:4]) == [second, first]
    type_label(Keys.ENTER, "<img/src=x>")
    assert not page.all("main img")
    page.press("y")
    assert editing.saved()[3][0] == "<img/src=x>"


def test_ban_listen_and_undo(page, client):
    def units():
        script = (
            "return [...document.querySelectorAll('.units tbody tr')].map(r => r.dataset.phone)"
        )
        return page.driver.execute_script(script)

    page.open("speak")
    page.find(".saying").send_keys("The boy found a cup.", Keys.ENTER)
    page.heard(1)
    before = units()
    page.all(".units button.danger")[3].click()
    page.heard(2)
    assert before[3] not in units() and page.all(".units tr.new")
    assert client.rows(USER_FLAGS.format("banned")) == [[int(before[3])]]
    page.press("u")
    page.heard(3)
    assert units() == before and not client.rows(USER_FLAGS.format("banned"))


def test_review_from_the_keyboard(page, client):
    first, second = (phone["phone_id"] for phone in client.call("flags")["phones"][:2])
    page.open("review")
    page.find(".transcript")
    page.press("k", "d")
    page.until(lambda: client.rows(USER_FLAGS.format("dropped")) == [[second]])
    assert not client.rows(f"FROM flags WHERE phone_id = {first}")
    page.press("u", "u")
    page.until(lambda: client.call("flags")["phones"][0]["phone_id"] == first)
    assert not client.rows(USER_FLAGS.format("dropped"))


@pytest.mark.parametrize(("kind", "key", "scores"), [("ab", "2", [[-1]]), ("mos", "4", [[4], [4]])])
def test_a_blind_test_stores_its_ratings(page, client, kind, key, scores):
    client.call("flag", phone_ids=[30])
    page.open("listen")
    for name, text in (("listener", "first listener"), ("texts", "Go.")):
        page.find(f"[name={name}]").clear()
        page.find(f"[name={name}]").send_keys(text)
    Select(page.find("[name=kind]")).select_by_value(kind)
    for side in (0, 1):
        Select(page.find(f"[name=method{side}]")).select_by_value("hybrid")
        Select(page.find(f"[name=version{side}]")).select_by_index(side)
    page.find("form button").click()
    for trial in range(len(scores)):
        assert "hybrid" not in page.find(".trial", f"Trial {trial + 1}").text
        page.find(".answer:enabled")
        page.press(key)
    page.find(".interval")
    assert client.rows(f"SELECT score FROM ratings WHERE kind = '{kind}'") == scores


def test_the_api_page_lists_every_route(page, client):
    page.open("reference")
    page.find("summary", "/api/synth")
    paths = client.get("/openapi.json").json()["paths"]
    assert len(page.all("summary")) == sum(map(len, paths.values()))


def test_every_page_fits_a_phone(page):
    filled = {
        "overview": ".durations a",
        "sql": ".results td",
        "utterance?id=2&start_s=0.5&end_s=0.6": ".measures small",
        "review": ".verdicts",
        "speak?text=The boy found a cup.": ".units td",
        "listen": "[name=texts]",
        "reference": "summary",
    }
    with page.on_a_phone():
        for address, part in filled.items():
            page.driver.get(f"{page.link}#/{address}")
            page.find(part)
            assert page.misfits() == [], address
        assert len(page.all("nav a")) == len(filled)
        assert not page.find("footer").is_displayed()


def test_fingers_zoom_scroll_and_move_only_the_chosen_phones_boundaries(page, client):
    def place(time_s):
        """In the phone tier."""
        script = """const { left, top } = signal.canvas.getBoundingClientRect();
            return [left + signal.x(arguments[0]), top + signal.lanes().tiers[0].top + 20]"""
        return page.driver.execute_script(script, time_s)

    def path(x, y, by):
        return [(x, y), (x + by / 2, y), (x + by, y)]

    def view():
        shown = page.driver.execute_script("return signal.view")
        return shown["start_s"], shown["end_s"] - shown["start_s"]

    with page.on_a_phone():
        editing = Editing(page, client, 4)
        page.find("[aria-label='Next phone']").click()
        at = len(editing.phones) // 2
        start_s, end_s = editing.phones[at]["start_s"], editing.phones[at]["end_s"]
        page.find("button", "All").click()
        _, whole_s = view()
        x, y = place(start_s)
        page.touch(path(x, y, 0), path(x + 30, y, 90))
        left_s, length_s = view()
        assert length_s == pytest.approx(whole_s / 4, rel=0.05)
        page.touch(path(*place(start_s), -60))
        assert view()[0] > left_s and editing.is_unchanged()

        page.touch([place((start_s + end_s) / 2)])
        x, y = place(start_s)
        pixel_s = 1 / (place(start_s + 1)[0] - x)
        page.touch(path(x - 6, y, 20))
        moved_s = editing.saved()[at][1]
        assert moved_s == pytest.approx(start_s + 20 * pixel_s, abs=2 * pixel_s)
        page.find("button", "← Start").click()
        page.until(lambda: editing.stored()[at][1] == pytest.approx(moved_s - 0.005, abs=1e-4))


def test_a_corpus_without_recordings_says_so_everywhere(page, serving, tmp_path):
    with change(tmp_path / "new.db", "record", create=True) as draft:
        draft.update(lang="en")
        draft.commit("started")
    with serving(tmp_path / "new.db") as client:
        for name in ("overview", "sql", "utterance", "review", "speak", "listen"):
            page.driver.get(f"{client.link}#/{name}")
            page.find(f"nav [aria-current][href$={name}]")
            page.find(".empty", "o recordings yet")
        assert "has no recordings yet" in client.call("synth", 400, text="Go.")["detail"]
        assert client.call("flags")["phones"] == client.call("utterances")["utterances"] == []


def test_a_token_is_asked_for(page, serving, shared_db):
    with serving(shared_db, "--token", "sesame") as guarded:
        guarded.call("status", 401)
        guarded.call("status?token=wrong", 401)
        guarded.call("status?token=sesame")
        page.driver.get(str(guarded.base_url))
        page.find("[type=password]").send_keys("sesame", Keys.ENTER)
        page.find(".tiles")
