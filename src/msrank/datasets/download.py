"""Downloads that survive unreliable hosts. A file gets its name only once it is whole and checked."""

import logging
import re
import ssl
import time
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import requests
import urllib3.exceptions as faults

from msrank.datasets import integrity
from msrank.errors import InputError
from msrank.progress import Progress

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 5
_MAX_WAIT_SECONDS = 60


@dataclass(frozen=True)
class Patience:
    attempts: int  # in a row without getting further, for each address
    timeout: float  # seconds without a byte
    backoff: float  # seconds before the first retry; doubles each time


class _Failure(Exception):
    def __init__(self, cause: str, *, passing: bool = False, unreachable: bool = False) -> None:
        super().__init__(cause)
        self.passing, self.unreachable = passing, unreachable


def download(
    urls: Sequence[str], target: Path, by_hand: Path, size: int | None, sha256: str | None, patience: Patience
) -> None:
    """Fetch `target` from the first address that gives it, unless it is already there and right."""
    if target.is_file() and not integrity.flaw(target, target.name, size, sha256):
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    causes = []
    for url in urls:
        transfer = _Transfer(url, target, size, sha256)
        try:
            transfer.complete(patience)
        except _Failure as failure:
            log.warning("%s: %s", url, failure)
            causes.append(f"{url}: {failure}")
        else:
            transfer.part.replace(target)
            for leftover in target.parent.iterdir():
                if leftover.name.startswith(f"{target.name}.part-"):
                    leftover.unlink()
            return
    raise InputError(
        f"could not download {target.name}. {'; '.join(causes) or 'It has no address'}. "
        f"Fetch it by hand, put it at {by_hand}, and run the same command again"
    )


class _Transfer:
    """One address. Its partial file is its own, so that bytes of two hosts are never spliced."""

    def __init__(self, url: str, target: Path, size: int | None, sha256: str | None) -> None:
        self.url, self.name, self.size, self.sha256 = url, target.name, size, sha256
        self.part = target.with_name(f"{target.name}.part-{zlib.crc32(url.encode()):08x}")
        self.version = self.part.with_name(f"{self.part.name}.version")
        self.resumed = False

    def complete(self, patience: Patience) -> None:
        furthest, failures, answered = self._held(), 0, False
        while True:
            try:
                self._fetch(patience.timeout)
                if flaw := integrity.flaw(self.part, self.name, self.size, self.sha256):
                    self.part.unlink()
                    # A splice may be to blame, so a resumed file gets another try from the start.
                    raise _Failure(flaw, passing=self.resumed)
                return
            except _Failure as failure:
                answered |= not failure.unreachable
                failures = 1 if self._held() > furthest else failures + 1
                furthest = max(furthest, self._held())
                # A host that has never answered gets one more try, so that no network shows at once.
                if not failure.passing or failures >= patience.attempts or (failures > 1 and not answered):
                    raise
                wait = min(patience.backoff * 2 ** (failures - 1), _MAX_WAIT_SECONDS)
                log.warning("%s: %s; trying again in %g s", self.url, failure, wait)
                time.sleep(wait)

    def _held(self) -> int:
        return self.part.stat().st_size if self.part.exists() else 0

    def _fetch(self, timeout: float) -> None:
        held = self._held()
        headers = {"Accept-Encoding": "identity", "User-Agent": "msrank"}
        if held:
            headers["Range"] = f"bytes={held}-"
            if self.version.exists() and (version := self.version.read_text()):
                headers["If-Range"] = version  # if the file has changed, the server sends all of it
        try:
            limits = min(timeout, _CONNECT_SECONDS), timeout
            with requests.get(self.url, headers=headers, stream=True, timeout=limits) as response:
                self._receive(response, held)
        except (requests.RequestException, faults.HTTPError) as error:
            raise _explain(error) from None

    def _receive(self, response: requests.Response, held: int) -> None:
        status, headers = response.status_code, response.headers
        span = re.fullmatch(r"bytes (\d+)-\d+/(\d+|\*)", headers.get("Content-Range", ""))
        if held and status == 416 and headers.get("Content-Range") == f"bytes */{held}":
            self.resumed = True
            return
        if status == 416 or (status == 206 and (not span or int(span[1]) != held)):
            self.part.unlink(missing_ok=True)
            raise _Failure("the server sent the wrong byte range", passing=True)
        if status not in (200, 206):
            raise _Failure(f"HTTP {status} {response.reason}", passing=status >= 500 or status in (408, 429))
        # Some servers call a .gz file gzip-encoded; those bytes are the file, and stay as they are.
        decode = "Content-Encoding" in headers and not self.name.endswith((".gz", ".tgz"))
        length = span[2] if span else "" if decode else headers.get("Content-Length", "")
        total = int(length) if length.isdecimal() else self.size
        self.resumed = status == 206
        blocks = iter(lambda: response.raw.read1(2**20, decode_content=decode), b"")
        first = next(blocks, b"")
        if not self.resumed:
            if integrity.is_html(first):
                raise _Failure("it is an HTML page, not the file")
            if self.size and total != self.size:
                raise _Failure(f"its size is {total:,} bytes, not {self.size:,}")
            tag = headers.get("ETag", "W/")
            self.version.write_text(headers.get("Last-Modified", "") if tag.startswith("W/") else tag)
        with self.part.open("ab" if self.resumed else "wb") as part, Progress(self.name, total, "B") as bar:
            for block in chain([first], blocks):
                part.write(block)
                bar.reach(part.tell())
        if total and self._held() < total:
            raise _Failure(f"the connection dropped at {self._held():,} of {total:,} bytes", passing=True)


def _explain(error: BaseException) -> _Failure:
    causes = list(_causes(error))

    def caused_by(*kinds: type[BaseException]) -> bool:
        return any(isinstance(cause, kinds) for cause in causes)

    if caused_by(ssl.SSLCertVerificationError):
        reason = getattr(causes[-1], "verify_message", causes[-1])
        return _Failure(f"the host's certificate was refused ({reason})")
    if caused_by(faults.NameResolutionError):
        return _Failure("no network, or no such host", passing=True, unreachable=True)
    if caused_by(faults.ConnectTimeoutError, faults.ProxyError):  # the former includes a refusal
        return _Failure(f"no network, or the host is down ({causes[-1]})", passing=True, unreachable=True)
    if caused_by(faults.ReadTimeoutError):
        return _Failure("the server timed out", passing=True)
    if caused_by(faults.ProtocolError, faults.SSLError):
        return _Failure("the connection dropped", passing=True)
    return _Failure(str(error))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
