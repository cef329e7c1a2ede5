#!/bin/sh
# Create .venv from a Python for which the pins have wheels: the one given, else one on the path,
# else one that uv provides.
set -eu

refuse() {
    echo "msrank: $1" >&2
    exit 1
}

# Debian leaves ensurepip to a package of its own, and free-threaded builds need other wheels.
supported() {
    "$1" -c 'import ensurepip, sys
assert (3, 11) <= sys.version_info < (3, 14) and sys.implementation.name == "cpython" and "t" not in sys.abiflags' \
        >/dev/null 2>&1
}

# Leaves its answer in $python.
from_uv() {
    uv=$(command -v uv) || {
        uv=.venv-uv/bin/uv
        python3 -m venv .venv-uv && .venv-uv/bin/python -m pip install --quiet -r envs/uv.txt
    } || return 1
    "$uv" python install --no-bin 3.13 || true # it may know of one that it need not fetch
    python=$("$uv" python find --no-project --system '>=3.11,<3.14') && supported "$python"
}

find_python() {
    for python in python3 python3.13 python3.12 python3.11 python; do
        supported "$python" && return
    done
    echo "No Python 3.11 to 3.13 is on the path; asking uv for one"
    from_uv >.venv-uv.log 2>&1 ||
        refuse "install Python 3.11, 3.12 or 3.13 (on Debian or Ubuntu, with its -venv package) and run make again; uv could not fetch one (see .venv-uv.log)"
}

[ "$(uname -sm)" != "Darwin x86_64" ] ||
    refuse "the pins have no wheels for Intel macOS; use Linux, or Apple silicon without Rosetta"
python=${1:-}
if [ -n "$python" ]; then
    supported "$python" || refuse "$python is not Python 3.11, 3.12 or 3.13 with venv; leave PYTHON out to have one found"
elif supported .venv/bin/python; then
    exit 0
else
    find_python
fi
# The real interpreter: the one named may lie within the .venv that is about to be cleared.
"$("$python" -c 'import os, sys; print(os.path.realpath(sys.executable))')" -m venv --clear .venv
