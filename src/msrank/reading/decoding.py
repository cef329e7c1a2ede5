"""A text file in any encoding, as chunks of whole lines in UTF-8."""

import codecs
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

import pyarrow as pa

from msrank.reading import arrow, code_pages
from msrank.reading.files import File
from msrank.reading.model import TOP_ROWS, Note
from msrank.reading.wording import FormError

CHUNK_BYTES = 4 * 2**20
_TOP_BYTES = 2**19
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class Text:
    """`top` holds the first lines, and `is_short` says whether they are all."""

    def __init__(self, file: File, encoding: str | None, note: Note) -> None:
        self._file, self._note = file, note
        self._encoding = encoding or _unicode_form(file.head)
        self._page: str | None = None  # guessed at the first line that is not UTF-8
        self.top: list[str] = []
        self.is_short, size = True, 0
        chunks: Any = self.chunks()
        with closing(chunks):
            for line in (line for chunk in chunks for line in chunk.splitlines()):
                if len(self.top) >= TOP_ROWS or (size > _TOP_BYTES and len(self.top) > 50):
                    self.is_short = False
                    break
                self.top.append(line.decode())
                size += len(line)

    def chunks(self) -> Iterator[bytes]:
        """Each ends with a line end."""
        for number, chunk in enumerate(self._whole_lines()):
            if not self._encoding and not _is_utf8(chunk):
                chunk = self._from_code_page(chunk, number)
            yield chunk.replace(codecs.BOM_UTF8, b"") if b"\xef" in chunk else chunk

    def _whole_lines(self) -> Iterator[bytes]:
        """In UTF-8 if the encoding is known, and otherwise as they are."""
        decoder = codecs.getincrementaldecoder(self._encoding)("replace") if self._encoding else None
        rest, number = b"", 0
        with self._file.open() as stream, self._file.progress() as show:
            while True:
                data = raw = stream.read(CHUNK_BYTES)
                if decoder:
                    data = self._decode(decoder, raw, rest, number)
                if not raw:
                    break
                # A last \r may be half of a line end.
                if end := data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1:
                    yield b"".join([rest, memoryview(data)[:end]])
                    rest, number = b"", number + 1
                rest += data[end:]
                show()
        if rest := (rest + data).removesuffix(b"\x1a"):  # the end-of-file mark of DOS
            yield rest + b"\n"

    def _decode(self, decoder: codecs.IncrementalDecoder, raw: bytes, rest: bytes, number: int) -> bytes:
        state, decoder.errors = decoder.getstate(), "strict"
        try:
            return decoder.decode(raw, not raw).encode()
        except UnicodeError as error:
            good = 0
            if isinstance(error, UnicodeDecodeError):
                decoder.setstate(state)
                decoder.errors = "replace"
                good = len(
                    (rest + decoder.decode(raw, True).partition("\ufffd")[0].encode() + b".").splitlines()
                )
            message = f"is not valid {self._encoding} text; give the file's `encoding`"
            raise FormError(message, self._lines_before(number) + max(good, 1)) from None

    def _from_code_page(self, chunk: bytes, number: int) -> bytes:
        # A file that was pieced together may have lines in UTF-8 too.
        is_mixed = not chunk.decode(errors="ignore").isascii()
        if self._page is None:
            odd = (line for line in chunk.splitlines() if not _is_utf8(line))
            page, is_safe = code_pages.guess(b"\n".join(islice(odd, 2000)))
            if not is_safe:
                advice = (
                    f"it looks like {page}; if so, give `encoding='{page}'`"
                    if page
                    else "give its `encoding`"
                )
                raise FormError(f"is not UTF-8; {advice}", self._first_row(chunk, number, "utf-8"))
            self._page = page
            name = "Windows-1252" if page == code_pages.WESTERN else page
            self._note(f"is not UTF-8, so it was read as {name}; if wrong, give its `encoding`")
        page = self._page or code_pages.WESTERN
        try:
            if is_mixed and page == code_pages.WESTERN:
                lines = chunk.splitlines(keepends=True)
                return b"".join(line if _is_utf8(line) else line.decode(page).encode() for line in lines)
            return chunk.decode(page).encode()
        except UnicodeError:
            message = f"is neither UTF-8 nor {page} text; give the file's `encoding`"
            raise FormError(message, self._first_row(chunk, number, "utf-8", page)) from None

    def _first_row(self, chunk: bytes, number: int, *encodings: str) -> int:
        """The first line of a chunk that is in none of the encodings."""
        lines = enumerate(chunk.splitlines(), self._lines_before(number) + 1)
        bad = (row for row, line in lines if all("\ufffd" in line.decode(e, "replace") for e in encodings))
        return next(bad, self._lines_before(number) + 1)

    def _lines_before(self, number: int) -> int:
        return sum(len(chunk.splitlines()) for chunk in islice(self._whole_lines(), number))


def _is_utf8(data: bytes) -> bool:
    try:
        if len(data) < 10_000:
            data.decode()
        elif not data.isascii():
            arrow.from_bytes(data, [0, len(data)]).validate(full=True)  # several times as fast
    except (UnicodeError, pa.ArrowInvalid):
        return False
    return True


def _unicode_form(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or its zero bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" not in head:
        return None
    for encoding in (
        "utf-32-le",
        "utf-32-be",
        *sorted(["utf-16-le", "utf-16-be"], reverse=head[1::2].count(0) > head[::2].count(0)),
    ):
        text = head[: len(head) // 4 * 4 or None].decode(encoding, "replace")[:-1]
        if re.search(r"[\n\r,;\t]", text) and not re.search(r"[\0-\x08\ufffd]", text):
            return encoding
    raise FormError("is not a text file; save it as CSV or Parquet")
