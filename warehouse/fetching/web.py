"""One download over HTTP, within limits of time and size, tried again while that may help."""

import re
import ssl
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from pathlib import Path

import httpx
import truststore

from schemas.settings.files import Source
from warehouse.errors import UserError

FIRST_WAIT, LONGEST_WAIT = 2.0, 300.0
_SECONDS_OF_SILENCE = 60
_PASSING = (408, 425, 429, 500, 502, 503, 504)
_WEB_PAGE = re.compile(
    rb"(?is)(\xef\xbb\xbf)?\s*(<\?xml.*?>\s*|<!--.*?-->\s*)*<(!doctype|html|head|body|br|h1)"
)


@dataclass(frozen=True)
class Version:
    """What tells one download of a source from the next."""

    etag: str | None = None
    last_modified: str | None = None
    ends_in_newline: bool = False


class _PassingError(UserError):
    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


def download(
    source: Source, url: str, headers: Mapping[str, str], last: Version, file: Path
) -> Version | None:
    """None if the server has nothing newer than the `last`. Raises `UserError` with the cause."""
    for attempt in range(source.retries):
        try:
            return _attempt(source, url, headers, last, file)
        except _PassingError as error:
            if error.wait > LONGEST_WAIT:
                raise UserError(
                    f"{error}, and asks for a wait of {error.wait:,.0f} seconds"
                ) from None
            time.sleep(max(error.wait, min(FIRST_WAIT * 2**attempt, LONGEST_WAIT)))
    return _attempt(source, url, headers, last, file)


def _attempt(
    source: Source, url: str, headers: Mapping[str, str], last: Version, file: Path
) -> Version | None:
    deadline = time.monotonic() + source.timeout_seconds
    conditions = {"If-None-Match": last.etag, "If-Modified-Since": last.last_modified}
    sent = {name: value for name, value in conditions.items() if value}
    try:
        with (
            _client(source, url, headers) as client,
            client.stream("GET", url, headers=sent) as answer,
        ):
            if answer.status_code == httpx.codes.NOT_MODIFIED and sent:
                return None
            _check_status(answer)
            ending = _save(answer, source, deadline, file)
    except httpx.TimeoutException:
        raise _PassingError("the server took too long") from None
    except httpx.RemoteProtocolError:
        raise _PassingError("the download was cut off") from None
    except (httpx.NetworkError, httpx.ProxyError) as error:
        kind = UserError if "CERTIFICATE" in str(error).upper() else _PassingError
        raise kind(f"the server could not be reached: {error}") from None
    except (httpx.HTTPError, httpx.InvalidURL, ValueError, ImportError) as error:
        raise UserError(f"the request failed: {error}") from None
    # Without a length or chunks, only the look of its end shows that a body was cut off.
    is_open = not {"content-length", "transfer-encoding"} & {*answer.headers}
    if is_open and last.ends_in_newline and not ending:
        raise _PassingError("the download was cut off")
    return Version(answer.headers.get("etag"), answer.headers.get("last-modified"), ending)


def _client(source: Source, url: str, headers: Mapping[str, str]) -> httpx.Client:
    """With the system's certificates and proxy."""
    home = httpx.URL(url)

    def keep_headers_at_home(request: httpx.Request) -> None:
        is_upgrade = (home.scheme, home.port, request.url.scheme, request.url.port) == (
            "http",
            None,
            "https",
            None,
        )
        is_same = (request.url.scheme, request.url.port) == (home.scheme, home.port) or is_upgrade
        if request.url.host != home.host or not is_same:
            for name in headers:
                request.headers.pop(name, None)

    return httpx.Client(
        headers={"User-Agent": f"salmoncast/{version('salmoncast')}", **headers},
        timeout=min(source.timeout_seconds, _SECONDS_OF_SILENCE),
        verify=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
        follow_redirects=True,
        event_hooks={"request": [keep_headers_at_home]},
    )


def _check_status(answer: httpx.Response) -> None:
    status = answer.status_code
    cause = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
    if status in _PASSING:
        raise _PassingError(cause, _seconds(answer.headers.get("retry-after", "")))
    if status != httpx.codes.OK:
        raise UserError(cause)


def _seconds(retry_after: str) -> float:
    """It is a number of seconds, or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    return 0


def _save(answer: httpx.Response, source: Source, deadline: float, file: Path) -> bool:
    """Return whether it ends in a newline."""
    size, start, end = 0, b"", b""
    with file.open("wb") as stream:
        for block in answer.iter_bytes():
            size, start, end = size + len(block), (start + block[:1000])[:1000], block[-1:] or end
            if size > source.max_megabytes * 1e6:
                raise UserError(f"it is larger than its max_megabytes of {source.max_megabytes:g}")
            if time.monotonic() > deadline:
                raise _PassingError("the server took too long")
            stream.write(block)
    if not size or _WEB_PAGE.match(start):
        raise _PassingError(f"the server sent {'a web page' if size else 'nothing'}, and no table")
    return end in (b"\n", b"\r")
