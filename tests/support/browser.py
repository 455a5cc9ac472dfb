"""A real browser on the workbench's pages."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains
from selenium.webdriver.support.ui import WebDriverWait

CHROMIUM_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--mute-audio"),
    "--window-size=1400,1000",
)
COUNT_SOUNDS = "window.sounds = 0; addEventListener('playing', () => window.sounds++)"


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
        found = self.until(lambda: [e for e in self.all(selector) if not text or text in e.text])
        return found[0]

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def heard(self, sounds):
        return self.until(lambda: self.driver.execute_script("return window.sounds") >= sounds)

    def script_errors(self):
        """Those since the last call."""
        return [entry for entry in self.driver.get_log("browser") if entry["source"] != "network"]
