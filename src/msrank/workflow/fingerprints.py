"""Short digests that tell Snakemake when a job's settings, files or library code have changed."""

import ast
import functools
import hashlib
import json
from pathlib import Path
from typing import Any

_SOURCE = Path(__file__).parents[2]


def of(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:12]


def of_file(path: str) -> str:
    """By size and time. Unlike Snakemake's own test, this notices a change to an older file too."""
    status = Path(path).stat()
    return of(status.st_size, status.st_mtime_ns)


@functools.cache
def of_code(*modules: str) -> str:
    """The text of these modules of msrank, and of all that they import from it."""
    texts: dict[str, str] = {}
    waiting = [f"msrank.{module}" for module in modules]
    while waiting:
        if (module := waiting.pop()) not in texts:
            texts[module], imported = _read(module)
            waiting += imported
    return of(texts)


@functools.cache
def _read(module: str) -> tuple[str, list[str]]:
    text, imported = _file(module).read_text(encoding="utf-8"), []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.ImportFrom) and node.module and node.module.split(".")[0] == "msrank":
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            # A name with a capital is a class, even where the file system ignores case.
            imported += [name if name.islower() and _file(name).exists() else node.module for name in names]
    return text, imported


def _file(module: str) -> Path:
    path = _SOURCE.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
