import shutil
import subprocess
from contextlib import contextmanager

import httpx
import pytest
from browser import Page, open_chromium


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
                    own.link, own.db, own.output = link, db, process.stdout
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


@pytest.fixture(scope="session")
def running_chromium():
    with open_chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def chromium(running_chromium):
    yield running_chromium
    # The next module finds no page that still asks this one's server, and none of its errors.
    running_chromium.get("about:blank")
    running_chromium.get_log("browser")


@pytest.fixture
def page(chromium, client):
    page = Page(chromium, client.link)
    yield page
    assert not page.script_errors()
