"""From a path to lines of text: compression, archive members and character encodings."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from msrank.errors import InputError
from msrank.progress import Progress

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class File:
    """A plain, gzipped or zipped file that can be read several times and is never unpacked to disk."""

    def __init__(self, path: str | Path, member: str | None = None) -> None:
        self.path, self.member = Path(path), member
        self._piped: bytes | None = None
        self._raw: IO[bytes]
        with self._errors():
            if not self.path.is_file():
                self._piped = self.path.read_bytes()  # a pipe can be read only once
            self._size = self.path.stat().st_size if self._piped is None else len(self._piped)
        with self.open() as stream:
            self.head = stream.read(4096)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with self._errors(), ExitStack() as stack:
            raw: Any = stack.enter_context(
                self.path.open("rb") if self._piped is None else io.BytesIO(self._piped)
            )
            magic = raw.read(4)
            raw.seek(0)
            self._raw = raw
            stream: Any = raw
            if magic.startswith(b"\x1f\x8b"):
                stream = stack.enter_context(gzip.GzipFile(fileobj=raw))
            elif magic in (b"PK\x03\x04", b"PK\x05\x06"):
                archive = stack.enter_context(zipfile.ZipFile(raw))
                stream = stack.enter_context(archive.open(self._choose(archive)))
            yield stream

    @contextmanager
    def progress(self) -> Iterator[Callable[[], None]]:
        """Yields a function that shows how far the open file has been read."""
        with Progress(f"reading {self.path.name}", self._size, "B") as bar:
            yield lambda: bar.reach(self._raw.tell())

    def guess_encoding(self) -> str:
        for mark, encoding in _MARKS:
            if self.head.startswith(mark):
                return encoding
        even, odd = self.head[::2].count(0), self.head[1::2].count(0)
        if max(even, odd) > len(self.head) / 8 > 2 * min(even, odd):
            return "utf-16-be" if even > odd else "utf-16-le"
        if even or odd:
            raise InputError(f"{self.path}: is not a text file; save it as CSV or Parquet")
        return "utf-8"

    def lines(self, encoding: str | None, note: Callable[[str], None]) -> Iterator[str]:
        """The decoded lines. Unless `encoding` is given, what is not UTF-8 is read as Windows-1252."""
        name = encoding or self.guess_encoding()
        with self.open() as stream:
            try:
                text = io.TextIOWrapper(stream, name, "surrogateescape", newline="")
            except LookupError:
                raise InputError(f"{self.path}: the encoding {name!r} is unknown") from None
            number = 0
            try:
                for line in text:
                    number += 1
                    if not line.isascii():
                        try:
                            line.encode()
                        except UnicodeEncodeError:
                            if encoding or name != "utf-8":
                                raise
                            line = line.encode("utf-8", "surrogateescape").decode("cp1252")
                            note("is not UTF-8, so it was read as Windows-1252; if wrong, give its encoding")
                        line = line.lstrip("\ufeff")
                    if line != "\x1a":  # the end-of-file mark of DOS
                        yield line
            except UnicodeError:
                message = f"row {max(number, 1)}: is not valid {name} text; give the file's encoding"
                raise InputError(f"{self.path}, {message}") from None

    def _choose(self, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
        files = {
            PurePosixPath(info.filename): info
            for info in archive.infolist()
            if not info.is_dir()
            and not any(p.startswith((".", "__MACOSX")) for p in info.filename.split("/"))
        }
        if PurePosixPath("[Content_Types].xml") in files or PurePosixPath("mimetype") in files:
            raise InputError(f"{self.path}: is a spreadsheet or other office file; save it as CSV")
        if self.member:
            found = [name for name in files if self.member in (str(name), name.name)]
        else:
            found = [name for name in files if not name.stem.lower().startswith(("readme", "licen"))]
            found = [name for name in found if name.stem.lower() in ("ratings", "likes")] or found
        if len(found) != 1:
            problem = f"has no single member {self.member!r}" if self.member else "needs the member to read"
            listing = ", ".join(repr(str(name)) for name in list(files)[:8]) or "nothing"
            raise InputError(f"{self.path}: {problem}; the archive holds {listing}")
        if files[found[0]].flag_bits & 1:
            raise InputError(f"{self.path}: is encrypted; unpack it first")
        return files[found[0]]

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise InputError(f"{self.path}: the archive is truncated or damaged ({error})") from None
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror or error}") from None
