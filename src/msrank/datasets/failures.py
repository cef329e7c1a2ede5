"""Why a transfer failed, in a user's words, and whether to try again."""

import os
import ssl
from collections.abc import Iterator

import requests
import urllib3.exceptions as faults
from urllib3.util import Retry

_LONGEST_PAUSE_SECONDS = 600


class Failure(Exception):
    def __init__(
        self, cause: str, *, passing: bool = False, unreachable: bool = False, pause: float = 0
    ) -> None:
        super().__init__(cause)
        self.passing, self.unreachable, self.pause = passing, unreachable, pause


def of_status(response: requests.Response) -> Failure:
    status, cause = response.status_code, f"HTTP {response.status_code} {response.reason}"
    try:
        pause = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except (faults.InvalidHeader, ValueError, OverflowError):
        pause = 0
    if pause > _LONGEST_PAUSE_SECONDS:
        return Failure(f"{cause}; the host asks for a pause of {pause / 60:.0f} minutes or more")
    return Failure(cause, passing=pause > 0 or status >= 500 or status in (408, 429), pause=pause)


def of_error(error: BaseException) -> Failure:
    causes = list(_causes(error))

    def caused_by(*kinds: type[BaseException]) -> bool:
        return any(isinstance(cause, kinds) for cause in causes)

    if (type(error) is OSError or caused_by(faults.SSLError)) and (flaw := _flaw_of_bundle()):
        return Failure(flaw)
    if caused_by(ssl.SSLCertVerificationError):
        reason = getattr(causes[-1], "verify_message", causes[-1])
        return Failure(
            f"the host's certificate was refused ({reason}); if your network has an authority of its own, "
            "set REQUESTS_CA_BUNDLE to its certificates"
        )
    if caused_by(faults.NameResolutionError):
        return Failure("no network, or no such host", passing=True, unreachable=True)
    if caused_by(faults.ConnectTimeoutError, faults.ProxyError):  # the former includes a refusal
        return Failure(f"no network, or the host is down ({causes[-1]})", passing=True, unreachable=True)
    if caused_by(faults.ReadTimeoutError):
        return Failure("the server timed out", passing=True)
    if caused_by(faults.ProtocolError, faults.SSLError):
        return Failure("the connection dropped", passing=True)
    return Failure(str(error))


def _flaw_of_bundle() -> str | None:
    """requests takes its certificates from the first of these variables that is set."""
    variable = next(filter(os.environ.get, ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")), None)
    if variable and not os.path.isdir(bundle := os.environ[variable]):
        try:
            ssl.create_default_context(cafile=bundle)
        except OSError:
            return f"{variable} is {bundle!r}, which is no file of certificates; mend or unset it"
    return None


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
