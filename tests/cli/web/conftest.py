import os
import shutil
import subprocess
from contextlib import contextmanager

import httpx
import pytest

CHROMIUM_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--mute-audio"),
    "--window-size=1400,1000",
)


class Client(httpx.Client):
    def call(self, path, status=200, **body):
        """A GET, or with fields a POST."""
        response = self.post(f"/api/{path}", json=body) if body else self.get(f"/api/{path}")
        assert response.status_code == status, response.text
        return response.json()

    def rows(self, query):
        return self.call("sql", query=query)["rows"]


@pytest.fixture(scope="session")
def serving(run):
    @contextmanager
    def serve(db, *options):
        command = [*run.prefix, "serve", "--db", str(db), "--port", "0", *options]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                link = process.stdout.readline().strip()
                with Client(base_url=link.partition("#")[0], timeout=120, trust_env=False) as own:
                    own.link, own.db = link, db
                    yield own
            finally:
                process.terminate()

    return serve


@pytest.fixture(scope="module")
def client(serving, shared_db, tmp_path_factory):
    """Of a server with a corpus that the module's tests share and may change."""
    db = shutil.copytree(shared_db, tmp_path_factory.mktemp("served") / "my [corpus].db")
    with serving(db) as own:
        yield own


@pytest.fixture(scope="module")
def chromium():
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip("needs chromium and chromedriver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*CHROMIUM_FLAGS, *["--no-sandbox"] * is_root):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened
