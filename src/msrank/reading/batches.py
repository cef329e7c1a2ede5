"""A likes table as Arrow batches, at Arrow's speed for as long as the file is plain.

Plain means ASCII without quotes or spaces, and nothing to complain of. From the first chunk that
is not, `Table.rows` takes over, so both ways give the same rows and the same errors.
"""

import codecs
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import IO

import numpy as np
import pyarrow as pa
from pyarrow import compute, csv

from msrank.arrays import MAX_VALUE
from msrank.reading.table import Table

SCHEMA = pa.schema([("user", pa.string()), ("item", pa.string()), ("rating", pa.float64())])
CHUNK_BYTES = 16 * 2**20
_BATCH_ROWS = 100_000


def batches(table: Table) -> Iterator[pa.RecordBatch]:
    done, finished = yield from _plain_batches(table)
    if not finished or not done:
        rows = islice(table.rows(), done, None)
        while part := [(*ids, rating) for _, ids, rating in islice(rows, _BATCH_ROWS)]:
            yield pa.record_batch([list(column) for column in zip(*part, strict=True)], schema=SCHEMA)


def _plain_batches(table: Table) -> Generator[pa.RecordBatch, None, tuple[int, bool]]:
    """Returns how many rows it gave, and whether those were all."""
    shape, done = table.layout, 0
    if table.is_parquet or len(shape.delimiter) > 1 or shape.decimal != ".":
        return done, False
    if (table.hints.encoding or table.file.guess_encoding()) != "utf-8":
        return done, False
    with table.file.open() as stream, table.file.progress() as show, ThreadPoolExecutor(1) as reader:
        for _ in range(shape.first_row - 1):
            if b"\r" in stream.readline().removesuffix(b"\r\n"):
                return done, False
        # The next chunk is read and inflated while this one is parsed.
        coming = reader.submit(_chunk, stream, table)
        while chunk := coming.result():
            coming = reader.submit(_chunk, stream, table)
            if (parsed := _parse(chunk, table)) is None:
                break
            yield from parsed.to_batches()
            done += parsed.num_rows
            show()
    return done, chunk == b""


def _chunk(stream: IO[bytes], table: Table) -> bytes | None:
    """Whole lines; empty at the end of the file, and None if they are not plain."""
    chunk = (stream.read(CHUNK_BYTES) + stream.readline()).removeprefix(codecs.BOM_UTF8)
    marks = {'"', " ", "\t"} - {table.layout.delimiter}
    return chunk if chunk.isascii() and not any(mark.encode() in chunk for mark in marks) else None


def _parse(chunk: bytes, table: Table) -> pa.Table | None:
    shape = table.layout
    names = [str(column) for column in range(shape.width)]
    for role, column in shape.columns.items():
        names[column] = role
    try:
        parsed = csv.read_csv(
            pa.py_buffer(chunk),
            csv.ReadOptions(column_names=names, block_size=CHUNK_BYTES // 4),
            csv.ParseOptions(delimiter=shape.delimiter, quote_char=False),
            csv.ConvertOptions(
                column_types=SCHEMA, include_columns=list(shape.columns), null_values=[], check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    if not table.has_number:
        header = shape.header[shape.columns["user"]] if shape.header else ""
        if compute.any(compute.equal(parsed["user"], header)).as_py():
            return None
        parsed = parsed.append_column("rating", pa.array(np.ones(parsed.num_rows)))
    for batch in parsed.to_batches():
        ratings = batch["rating"].to_numpy()
        shortest = min(
            compute.binary_length(batch[role]).to_numpy().min(initial=1) for role in ("user", "item")
        )
        if not shortest or not 0 <= ratings.min(initial=0) <= ratings.max(initial=0) <= MAX_VALUE:
            return None
    return parsed.cast(SCHEMA)
