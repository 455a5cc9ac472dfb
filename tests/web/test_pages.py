from urllib.parse import quote

import pytest
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

COUNT_SOUNDS = "window.sounds = 0; addEventListener('playing', () => window.sounds++)"
USER_FLAGS = "SELECT phone_id FROM flags WHERE kind = '{}' ORDER BY 1"


class Page:
    def __init__(self, driver, link):
        self.driver, self.link = driver, link

    def open(self, address):
        self.driver.get("about:blank")
        self.driver.get(f"{self.link}#/{address}")
        self.driver.execute_script(COUNT_SOUNDS)

    def until(self, condition):
        wait = WebDriverWait(self.driver, 60, 0.1, [StaleElementReferenceException])
        return wait.until(lambda _: condition())

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def find(self, selector, text=""):
        found = self.until(lambda: [e for e in self.all(selector) if not text or text in e.text])
        return found[0]

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def heard(self, sounds):
        return self.until(lambda: self.driver.execute_script("return window.sounds") >= sounds)


@pytest.fixture
def page(chromium, client):
    yield Page(chromium, client.link)
    faults = [entry for entry in chromium.get_log("browser") if entry["source"] != "network"]
    assert not faults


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


def test_sql_shows_markup_as_text_and_errors_as_they_are(page):
    page.open("sql?query=" + quote("SELECT '<img src=x>' AS \"<b>\", 9007199254740993 AS n"))
    assert page.find(".results tbody tr").text == "<img src=x> 9007199254740993"
    assert not page.all(".results img, .results b")
    page.find(".editor").send_keys(" FROM nowhere", Keys.CONTROL, Keys.ENTER)
    page.find(".results .error", "nowhere")
    page.find(".recipe").click()
    page.find(".results tbody tr")


def test_dragging_a_boundary_and_relabelling_are_saved_and_undone(page, client):
    utterance = client.call("utterances/5")
    phones = utterance["phones"]
    index = max(range(2, len(phones) - 1), key=lambda n: phones[n]["end_s"] - phones[n]["start_s"])
    stored = f"SELECT start_s, phone FROM phones WHERE utterance_id = 5 AND position = {index}"
    ((start_s, label),) = client.rows(stored)
    page.open("utterance?id=5")
    canvas = page.find(".signal canvas")
    width, height = canvas.size["width"], canvas.size["height"]
    px_per_s = (width - 120) / utterance["end_s"]
    x, y = 68 + start_s * px_per_s - width / 2, height / 2 - 126
    drag = ActionChains(page.driver).move_to_element_with_offset(canvas, round(x), round(y))
    drag.click_and_hold().move_by_offset(12, 0).release().perform()
    page.find(".state", f"Saved as version {utterance['version'] + 1}")
    assert client.rows(stored)[0][0] == pytest.approx(start_s + 12 / px_per_s, abs=2 / px_per_s)
    page.press(Keys.ENTER, "zh", Keys.ENTER)
    page.until(lambda: client.rows(stored)[0][1] == "zh")
    page.press("u", "u")
    page.until(lambda: client.rows(stored) == [[start_s, label]])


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


def test_a_token_is_asked_for(page, serving, shared_db):
    with serving(shared_db, "--token", "sesame") as guarded:
        guarded.call("status", 401)
        guarded.call("status?token=wrong", 401)
        guarded.call("status?token=sesame")
        page.driver.get(str(guarded.base_url))
        page.find("[type=password]").send_keys("sesame", Keys.ENTER)
        page.find(".tiles")
