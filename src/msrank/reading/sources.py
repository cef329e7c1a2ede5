"""Which reader takes a path, a data frame or a mapping."""

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from msrank.reading import typed, workbooks
from msrank.reading.decoding import Text
from msrank.reading.delimited import Delimited
from msrank.reading.files import File
from msrank.reading.heading import Source
from msrank.reading.json_lines import JsonLines
from msrank.reading.model import LIKES, Hints, Note, Schema
from msrank.reading.wording import FormError

_UNREAD = {
    r"<(!doctype|html|\?xml|table)": "an HTML or XML page",
    r"%%MatrixMarket": "a Matrix Market file",
    r"(%.*\s+)*+@relation\s": "an ARFF file",
    r'\[\s*(\{\s*"|\[|\]\s*\Z)|\[("|-?\d+,).*\]\s*\Z': "a JSON array",
    r'\{\s*\n\s*"|\{\s*"[^"]*": *[\[{].*[\]}]\s*\}\s*\Z': "one JSON document",
    r"\{u?'[^']*': ": "a file of Python dictionaries",
    r"version https://git-lfs": "a Git LFS pointer without its data",
    r"\S+( +\d+:[-\d.e]+){2,} *\n": "a LIBSVM file",
}


def is_path(origin: Any) -> bool:
    return isinstance(origin, str | os.PathLike)


def open_source(origin: Any, schema: Schema, hints: Hints, note: Note) -> Source:
    if not is_path(origin):
        return _in_memory(origin, schema)
    if origin != "-" and Path(origin := os.path.expanduser(origin)).is_dir():
        return typed.parquet_folder(Path(origin))
    usual = ("likes", "ratings") if schema is LIKES else (schema.name,)
    file = File(origin, hints.member, usual)
    match file.format():
        case "parquet":
            return typed.parquet([file])
        case "feather":
            with file.open(seekable=True) as stream:
                return typed.arrow_table(pa.ipc.open_file(stream).read_all())
        case "workbook":
            file = File(workbooks.as_csv(file, schema, hints, usual, note))
            hints = replace(hints, delimiter=",", encoding=None)
    text = Text(file, hints.encoding, note)
    start = "\n".join(text.top[:200]).lstrip()
    for pattern, name in _UNREAD.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise FormError(f"is {name}, which is not read; save the table as CSV, Parquet or JSON Lines")
    is_json = any(re.match(r'\s*\{\s*"[^"]*"\s*:', line) for line in start.splitlines()[:3])
    return JsonLines(text) if is_json else Delimited(text, schema, hints, note)


def _in_memory(origin: Any, schema: Schema) -> Source:
    if schema is not LIKES and (isinstance(origin, Mapping) or _is_pandas(origin, "Series")):
        import pandas

        ids, values = list(origin.keys()), origin.array if hasattr(origin, "array") else list(origin.values())
        origin = pandas.DataFrame({schema.ids[0]: ids, schema.number: values})
    if _is_pandas(origin, "DataFrame"):
        return typed.pandas_frame(origin)
    if hasattr(type(origin), "collect"):  # a lazy frame of polars
        origin = origin.collect()
    if not hasattr(origin, "__arrow_c_stream__"):
        kinds = "a path, or a pandas, polars or Arrow table" + ", or a mapping" * (schema is not LIKES)
        raise FormError(f"must be {kinds}, not {type(origin).__name__}")
    return typed.arrow_table(pa.table(origin))


def _is_pandas(origin: Any, kind: str) -> bool:
    """Without importing pandas."""
    return isinstance(origin, getattr(sys.modules.get("pandas"), kind, ()))
