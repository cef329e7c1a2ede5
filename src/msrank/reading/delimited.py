"""Delimited text, parsed by Arrow.

Arrow takes any quotation mark on trust and wants rows of one length. So a quick pass finds the odd
lines of each chunk, and `splitting` writes those again in standard form.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute, csv

from msrank.arrays import Integers
from msrank.reading import arrow, headers, scanning
from msrank.reading.decoding import Text
from msrank.reading.heading import Source
from msrank.reading.model import Block, Form, Hints, Note, Schema
from msrank.reading.splitting import LONGEST_RECORD, Record, Splitter
from msrank.reading.wording import FormError, counted

_STAND_IN = "\x1f"  # for a delimiter of several bytes, which Arrow lacks


class _Unfinished(Exception):
    """A quoted cell may go on in the next chunk."""


class _Chunk(NamedTuple):
    data: bytes
    starts: Integers  # of each line, and the end
    kinds: NDArray[np.uint8]
    first: int  # the number of its first line
    is_last: bool

    def line(self, place: int) -> str:
        return self.data[self.starts[place] : self.starts[place + 1]].rstrip(b"\r\n").decode()

    def lines_after(self, place: int) -> Iterator[str]:
        yield from map(self.line, range(place + 1, len(self.kinds)))
        if not self.is_last and len(self.data) - self.starts[place] < 4 * LONGEST_RECORD:
            raise _Unfinished


class Delimited(Source):
    def __init__(self, text: Text, schema: Schema, hints: Hints, note: Note) -> None:
        self._text, self._note = text, note
        self._delimiter, self._first_row, self.heading = headers.detect(text, schema, hints, note)
        self._mark = self._delimiter if len(self._delimiter.encode()) == 1 else _STAND_IN
        self._may_be_lists = schema.number == "rating" and not hints.layout
        top = [line.replace(self._delimiter, self._mark) for line in text.top[self._first_row - 1 :]]
        self._splitter = Splitter(self._mark, top, ragged=hints.is_ragged)
        self._splitter.width = 0 if hints.is_ragged else self.heading.width
        self._remarks: dict[str, int] = {}  # each with its first row

    def blocks(self, form: Form) -> Iterator[Block]:
        if self._splitter.width:
            with ThreadPoolExecutor(2) as threads:  # a chunk each, which Arrow's own threads would cut up
                parses = (threads.submit(self._parse, *mended, form) for mended in self._mended(form))
                yield from (parse.result() for parse in arrow.ahead(parses))
        else:
            yield from self._ragged(form)
        for remark, row in self._remarks.items():
            self._note(f"{remark}, first in row {row}")

    def _survey(self, data: bytes, first: int, is_last: bool) -> _Chunk:
        if self._mark != self._delimiter:
            data = data.replace(self._delimiter.encode(), self._mark.encode())
        elif self._mark == " " and b'"' not in data:
            data = data.replace(b"\t", b" ")
            while b"  " in data:
                data = data.replace(b"  ", b" ")
            data = data.replace(b" \n", b"\n").replace(b" \r", b"\r").replace(b"\n ", b"\n")
        starts, kinds = scanning.sort_lines(
            np.frombuffer(data, np.uint8), ord(self._mark), self._splitter.width
        )
        skipped = min(max(self._first_row - first, 0), len(kinds))
        return _Chunk(data, starts[skipped:], kinds[skipped:], first + skipped, is_last)

    def _mended(self, form: Form) -> Iterator[tuple[bytes, Integers]]:
        """Standard CSV, and the numbers of its rows."""
        first, rest = 1, b""
        for data in chain(self._text.chunks(), [b""]):
            chunk = self._survey(rest + data, first, not data)
            view, starts, is_row = memoryview(chunk.data), chunk.starts, chunk.kinds == scanning.PLAIN
            pieces: list[bytes | memoryview] = []
            done, end = 0, len(is_row)  # the lines that are in `pieces`, and those that will be
            for place in np.flatnonzero(chunk.kinds == scanning.ODD).tolist():
                if place < done:
                    continue
                try:
                    record = self._splitter.record(chunk.line(place), chunk.lines_after(place))
                except _Unfinished:
                    end = place
                    break
                line = self._standard(record, chunk.first + place, form)
                pieces += view[starts[done] : starts[place]], line
                done = place + record.lines
                is_row[place:done], is_row[place] = False, bool(line)
            pieces.append(view[starts[done] : starts[end]])
            if (rows := chunk.first + np.flatnonzero(is_row[:end])).size:
                yield chunk.data if len(pieces[0]) == len(view) else b"".join(pieces), rows
            first, rest = chunk.first + end, chunk.data[starts[end] :]

    def _standard(self, record: Record, row: int, form: Form) -> bytes:
        """A record as a line of full width with every cell in quotes; nothing if it is blank."""
        cells, width = record.trimmed(), self._splitter.width
        if not any(cells):
            return b""
        needed = max(form.roles.values()) + 1 if form.layout == "pairs" else 1
        if len(cells) < needed or any(cells[width:]):
            message = f"has {counted(len(cells), 'field')}, not {width}"
            if record.stray:
                message = f"has a quotation mark that is not closed properly, and so {message[4:]}"
            elif self._may_be_lists and (len(cells) > width or not self.heading.names):
                message += "; if rows list several items, give `layout='lists'` or `layout='baskets'`"
            raise FormError(message, row)
        cells = (cells + [""] * width)[:width]
        self._remark(record, row, [cells[column] for column in form.columns])
        return ('"' + f'"{self._mark}"'.join(cell.replace('"', '""') for cell in cells) + '"\n').encode()

    def _remark(self, record: Record, row: int, read: list[str]) -> None:
        if record.stray:
            self._remarks.setdefault("a quotation mark that encloses no cell was read as text", row)
        if record.lines > 1 and any("\n" in cell for cell in read):
            self._remarks.setdefault("an ID in quotation marks spans several lines", row)

    def _parse(self, data: bytes, rows: Integers, form: Form) -> Block:
        names = [str(column) for column in range(self._splitter.width)]
        wanted = [names[column] for column in form.columns]
        table = csv.read_csv(
            pa.py_buffer(data),
            csv.ReadOptions(column_names=names, block_size=len(data) + 1, use_threads=False),
            csv.ParseOptions(delimiter=self._mark, newlines_in_values=True),
            csv.ConvertOptions(
                column_types=dict.fromkeys(wanted, pa.string()), include_columns=wanted, check_utf8=False
            ),
        )
        columns = [each.chunk(0) if each.num_chunks == 1 else each.combine_chunks() for each in table.columns]
        if self._mark != self._delimiter and b'"' in data:
            columns = [compute.replace_substring(column, self._mark, self._delimiter) for column in columns]
        return Block(columns, rows)

    def _ragged(self, form: Form) -> Iterator[Block]:
        """The user's column if there is one, and the cells from the first item on as a list."""
        first = 1
        for data in self._text.chunks():
            chunk = self._survey(data, first, True)
            first, lines = chunk.first + len(chunk.kinds), arrow.from_bytes(chunk.data, chunk.starts)
            if b'"' in data:
                records = [self._splitter.record(chunk.line(place), ()) for place in range(len(lines))]
                for row, record in enumerate(records, chunk.first):
                    self._remark(record, row, [])
                rows = [[cell.replace(self._mark, self._delimiter) for cell in r.cells] for r in records]
                cells = arrow.from_lists(rows)
            else:
                cells = compute.split_pattern(compute.ascii_trim(lines, "\r\n "), self._mark)
            places = np.flatnonzero(~arrow.is_blank(compute.ascii_trim(lines, f'\r\n\t "{self._mark}')))
            cells = arrow.take(cells, places)
            users = [compute.list_slice(cells, c, c + 1, 1, True).values for c in form.roles.values()]
            is_open_ended = form.items[-1] == self.heading.width - 1
            items = compute.list_slice(cells, form.items[0], None if is_open_ended else form.items[-1] + 1)
            yield Block([*users, items], chunk.first + places)
