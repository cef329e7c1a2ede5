"""Whether a downloaded file is whole."""

import gzip
import hashlib
import zipfile
import zlib
from pathlib import Path

ARCHIVES = ".zip", ".gz", ".tgz"


def sha256_of(path: str | Path) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def is_html(head: bytes) -> bool:
    return (
        head.lstrip(b"\xef\xbb\xbf \t\r\n")
        .lower()
        .startswith((b"<!", b"<html", b"<head", b"<body", b"<?xml"))
    )


def flaw(path: Path, name: str, size: int | None, sha256: str | None) -> str | None:
    """What is wrong with the file at `path`, which is to be called `name`; None if nothing is."""
    found = path.stat().st_size
    with path.open("rb") as stream:
        if is_html(stream.read(512)):
            return "it is an HTML page, not the file"
    if not found or size not in (None, found):
        return f"its size is {found:,} bytes" + (f", not {size:,}" if size else "")
    if sha256:
        digest = sha256_of(path)
        return None if digest == sha256.lower() else f"its sha256 checksum is {digest}, not {sha256}"
    try:
        if name.endswith(".zip"):
            with zipfile.ZipFile(path) as archive:
                if damaged := archive.testzip():
                    return f"the archive is damaged in {damaged!r}"
        elif name.endswith(ARCHIVES):
            with gzip.open(path) as unpacked:
                while unpacked.read(2**24):
                    pass
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError) as error:
        return f"the archive is truncated or damaged ({error})"
    except RuntimeError:
        # Deflate64, or a password. The directory at the zip's end is there; the reader will say the rest.
        return None
    return None
