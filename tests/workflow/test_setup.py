"""How `make` comes by a Python, on a path that holds only the programs that each test puts there."""

import shutil
import subprocess
import sys

import pytest

from support import ROOT

# Real, but for the slow making of a venv, which it only notes.
GOOD = f"""case "$*" in
    *realpath*) echo "$0" ;;
    -c*) exec "{sys.executable}" "$@" ;;
    *) echo "$0" >made ;;
esac"""
TOO_NEW = f"""[ "$1" = -c ] && exec "{sys.executable}" -c "import sys; sys.version_info = (3, 14, 0)\n$2" """


@pytest.fixture
def create(tmp_path):
    def create(programs, *arguments):
        (tmp_path / "bin").mkdir()
        for name, script in ({"uname": "echo Linux x86_64", "python3": TOO_NEW} | programs).items():
            (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / "bin" / name).chmod(0o755)
        command = [shutil.which("sh"), ROOT / "envs/create.sh", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env={"PATH": "bin"}, capture_output=True, text=True)
        assert (tmp_path / "made").exists() == (done.returncode == 0), done.stderr
        return done.stderr if done.returncode else (tmp_path / "made").read_text()

    return create


@pytest.mark.parametrize(
    ("programs", "chosen"),
    [
        ({"python3": GOOD, "python3.12": GOOD}, "python3"),
        ({"python3.12": GOOD, "uv": "exit 1"}, "python3.12"),
        ({"fetched": GOOD, "uv": "echo bin/fetched"}, "fetched"),
    ],
)
def test_finds_a_supported_python(create, programs, chosen):
    assert create(programs) == f"bin/{chosen}\n"


@pytest.mark.parametrize(
    ("programs", "arguments", "message"),
    [
        ({}, [], "install Python 3.11, 3.12 or 3.13"),
        ({"uv": "exit 1"}, [], "install Python 3.11, 3.12 or 3.13"),
        ({"python3.12": GOOD}, ["python3"], "python3 is not Python 3.11, 3.12 or 3.13"),
        ({"python3": GOOD, "uname": "echo Darwin x86_64"}, [], "no wheels for Intel macOS"),
    ],
)
def test_says_in_one_line_what_is_needed(create, programs, arguments, message):
    (line,) = create(programs, *arguments).splitlines()
    assert message in line
