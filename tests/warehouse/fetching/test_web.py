"""Each way in which a download can fail, against a server on loopback."""

import gzip
import os
import ssl
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
import trustme

from schemas.settings.files import Source
from tests.server import answer, serving
from warehouse.errors import UserError
from warehouse.fetching import web

TABLE = "stock,year,fish\nAlder,2020,1250\n"


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    waited = []
    monkeypatch.setattr(web.time, "sleep", waited.append)
    return waited


@pytest.fixture
def server():
    with serving() as server:
        yield server


@pytest.fixture
def get(tmp_path):
    def get(url, headers=None, last=None, **limits):
        source, file = Source(name="weir", url=url, **limits), tmp_path / "file"
        version = web.download(
            source, url, headers or {}, last or web.Version(ends_in_newline=True), file
        )
        return version and file.read_text()

    return get


def silent(request):
    threading.Event().wait(0.5)


def dripping(request):
    answer(Content_Length=100)(request)
    for _ in range(100):
        request.wfile.write(b"1")
        threading.Event().wait(0.02)


@pytest.mark.parametrize(
    ("reply", "said", "attempts"),
    [
        (answer(status=404), "404 Not Found", 1),
        (answer(status=403), "403 Forbidden", 1),
        (answer(TABLE, 206), "206", 1),
        (answer(status=304), "304", 1),
        (answer(status=503), "503", 3),
        (answer(status=429, Retry_After=86_400), "asks for a wait of 86,400", 1),
        (answer("\n<!DOCTYPE html><p>Try later"), "a web page", 3),
        (answer(""), "sent nothing", 3),
        (answer(TABLE[:-2], Content_Length=len(TABLE)), "cut off", 3),
        (answer(TABLE[:-2], Content_Length=None), "cut off", 3),
        (answer("5\r\nstock\r\n", Content_Length=None, Transfer_Encoding="chunked"), "cut off", 3),
        (lambda request: None, "cut off", 3),
        (answer(gzip.compress(b"0" * 3_000_000), Content_Encoding="gzip"), "max_megabytes", 1),
        (answer("no gzip", Content_Encoding="gzip"), "request failed", 1),
        (answer(status=302, Location="/again"), "redirects", 21),
        (silent, "took too long", 3),
        (dripping, "took too long", 3),
    ],
)
def test_a_failure_is_named_and_tried_again_only_if_that_may_help(
    server, get, reply, said, attempts
):
    server.answers = [reply]
    with pytest.raises(UserError, match=said):
        get(server.url, max_megabytes=1, timeout_seconds=0.2 if "long" in said else 30)
    assert len(server.requests) == attempts


def test_a_dead_server_is_named(get):
    with serving() as server:
        pass
    with pytest.raises(UserError, match="could not be reached"):
        get(server.url)


def test_waits_double_and_heed_retry_after(server, get, waits):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=100), usegmt=True)
    server.answers = [answer(status=500)] * 2 + [
        answer(status=429, Retry_After=when) for when in (30, later)
    ]
    server.answers.append(answer(TABLE))
    assert get(server.url, retries=4) == TABLE
    assert waits[:3] == [2, 4, 30]
    assert 60 < waits[3] <= 100


def test_a_request_is_conditional(server, get):
    server.answers = [answer(status=304)]
    assert get(server.url, last=web.Version('"7"', "Mon, 01 Jun 2026 00:00:00 GMT")) is None
    sent = server.requests[0].headers
    assert (sent["If-None-Match"], sent["If-Modified-Since"][:11]) == ('"7"', "Mon, 01 Jun")


def test_headers_do_not_follow_a_redirect_to_another_server(server, get):
    with serving() as other:
        server.answers = [answer(status=302, Location=to) for to in ("/moved", other.url)]
        other.answers = [answer(TABLE)]
        assert get(server.url, {"X-Key": "hidden"}) == TABLE
    assert [each.headers["X-Key"] for each in (*server.requests, *other.requests)] == [
        "hidden",
        "hidden",
        None,
    ]


def test_the_systems_proxy_is_used(server, get, monkeypatch):
    server.answers = [answer(TABLE)]
    monkeypatch.setenv("http_proxy", server.url)
    with serving() as agency:
        assert get(f"{agency.url}/counts") == TABLE
    assert server.requests[0].path == f"{agency.url}/counts"


def test_only_the_systems_certificates_are_trusted(get, monkeypatch, tmp_path):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    with serving(context) as server:
        server.answers = [answer(TABLE)]
        with pytest.raises(UserError, match="CERTIFICATE"):
            get(server.url)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
        assert get(server.url) == TABLE
