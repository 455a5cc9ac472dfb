import pytest
from fastapi import FastAPI, Request
from fastapi.testclient import TestClient

from corpusdb.cli.web.guard import Access, Guard
from corpusdb.cli.web.server import link

BYTES = {"Content-Type": "application/octet-stream"}


def guarded(access):
    app = FastAPI()
    app.add_middleware(Guard, access=access)

    @app.api_route("/{path:path}", methods=["GET", "POST"])
    async def size(request: Request):
        return len(await request.body())

    return TestClient(app, base_url="http://localhost")


@pytest.mark.parametrize(
    ("path", "mib", "headers", "status"),
    [
        ("/api/record/takes", 3, BYTES, 200),
        ("/api/record/takes", 33, BYTES, 413),
        ("/api/record/takes", 1, {"Content-Type": "text/plain"}, 415),
        ("/api/record/takes/1", 3, BYTES, 413),
        ("/api/sql", 1, BYTES, 415),
    ],
)
def test_only_a_take_may_be_large_and_binary(path, mib, headers, status):
    client, body = guarded(Access()), bytes(mib * 2**20)
    assert client.post(path, content=body, headers=headers).status_code == status


def test_a_link_leads_to_its_page_with_or_without_a_token():
    assert link("::1", 80, None, None) == "http://[::1]:80/"
    assert link("a", 80, None, "record") == "http://a:80/#/record"
    assert link("a", 80, "T", None) == "http://a:80/#token=T"
    assert link("a", 80, "T", "record") == "http://a:80/#token=T&page=record"


def test_opening_the_marytts_routes_opens_nothing_else():
    closed, opened = guarded(Access("T")), guarded(Access("T", opens_mary=True))
    container = {"Host": "host.docker.internal:59125"}
    for path in ("/process", "/voices", "/locales", "/version"):
        assert "--open-marytts" in closed.get(path).json()["detail"]
        assert opened.get(path).status_code == 200
        assert opened.post(path, headers=container).status_code == 200
        for headers in ({"Host": "other.example"}, {"Origin": "http://other.example"}):
            assert opened.post(path, headers=headers).status_code == 403
    for path in ("/api/status", "/api/synth", "/openapi.json", "/process/x"):
        assert opened.get(path).status_code == 401
        assert opened.get(path, headers=container).status_code == 403
