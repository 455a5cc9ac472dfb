"""A real browser on the workbench's pages."""

import os
import shutil
from contextlib import contextmanager

import pytest
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains
from selenium.webdriver.support.ui import WebDriverWait

CHROMIUM_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--mute-audio"),
    "--window-size=1400,1000",
    # One process draws every page, and none is started in advance or for the address bar.
    *("--disable-site-isolation-trials", "--process-per-site", "--renderer-process-limit=1"),
    "--disable-extensions",
    "--disable-features=BackForwardCache,SpareRendererForSitePerProcess,RenderDocument,"
    "ProactivelySwapBrowsingInstance,WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI",
)
COUNT_SOUNDS = "window.sounds = 0; addEventListener('playing', () => window.sounds++)"

# In one call: asking for each element's text takes seconds where there are hundreds.
FIND = """
const [selector, text] = arguments;
const says = (own) => own.checkVisibility() && (own.innerText ?? own.textContent).includes(text);
return [...document.querySelectorAll(selector)].find((own) => !text || says(own));
"""
# What sticks out of the screen or is cut off by its card, and what a finger or iOS would mind.
MISFITS = """
const shown = (selector) =>
    [...document.querySelectorAll(selector)].filter((own) => own.checkVisibility());
const named = (fault) => (own) => `${fault}: ${own.cloneNode().outerHTML}`;
const isOutside = ({ left, right }) => left < 0 || right > screen.width;
const isSmall = ({ width, height }) => Math.min(width, height) < 40;
return [
    shown("html").filter((own) => own.scrollWidth > screen.width).map(named("scrolls")),
    shown("nav, .card").filter((own) => own.scrollWidth > own.clientWidth + 1).map(named("clips")),
    shown("nav a").filter((own) => isOutside(own.getBoundingClientRect())).map(named("hidden")),
    shown("nav a, button, select, input:not([type=checkbox], [type=radio])")
        .filter((own) => isSmall(own.getBoundingClientRect())).map(named("small")),
    shown("input, select, textarea")
        .filter((own) => parseFloat(getComputedStyle(own).fontSize) < 16).map(named("zooms")),
].flat();
"""


def open_chromium(*flags):
    """For a `with` statement. Skips the test where there is no Chromium."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*CHROMIUM_FLAGS, *flags, *["--no-sandbox"] * is_root):
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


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
        return self.until(lambda: self.driver.execute_script(FIND, selector, text))

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def heard(self, sounds):
        return self.until(lambda: self.driver.execute_script("return window.sounds") >= sounds)

    @contextmanager
    def on_a_phone(self):
        send = self.driver.execute_cdp_cmd
        screen = {"width": 390, "height": 844, "deviceScaleFactor": 1, "mobile": True}
        send("Emulation.setDeviceMetricsOverride", screen)
        send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})
        try:
            yield
        finally:
            send("Emulation.setTouchEmulationEnabled", {"enabled": False})
            send("Emulation.clearDeviceMetricsOverride", {})

    def misfits(self):
        """Of a page that is on a phone."""
        return self.driver.execute_script(MISFITS)

    def touch(self, *fingers):
        """Each finger is its path: as many (x, y) on the screen as the others have."""
        steps = [
            [{"id": id, "x": x, "y": y} for id, (x, y) in enumerate(step)]
            for step in zip(*fingers, strict=True)
        ]
        kinds = ["touchStart", *["touchMove"] * (len(steps) - 1), "touchEnd"]
        for kind, points in zip(kinds, [*steps, []], strict=True):
            event = {"type": kind, "touchPoints": points}
            self.driver.execute_cdp_cmd("Input.dispatchTouchEvent", event)

    def script_errors(self):
        """Those since the last call."""
        return [entry for entry in self.driver.get_log("browser") if entry["source"] != "network"]
