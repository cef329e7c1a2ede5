PYTHON ?= python3
RUN := .venv/bin/python -m
READY := .venv/installed

.PHONY: demo paper test lint bench test-slurm install

demo: $(READY)
	$(RUN) snakemake --configfile config/demo.yaml --cores all --quiet rules
	@echo "Figures: results/demo/figures/   Report: results/demo/report.html"

paper: $(READY)
	$(RUN) snakemake --cores all --quiet rules
	@echo "Figures: results/paper/figures/   Report: results/paper/report.html"

test: $(READY)
	$(RUN) pytest --numprocesses 2 --dist loadgroup

lint: $(READY)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	.venv/bin/snakefmt --check Snakefile workflow
	$(RUN) snakemake --lint

bench: $(READY)
	$(RUN) pip install --quiet -r envs/bench.txt
	$(RUN) benchmarks $(SECTIONS)

# Needs root: it starts a one-node Slurm in namespaces of its own, which have only loopback.
test-slurm: $(READY)
	unshare --net --mount $(RUN) pytest tests/workflow/slurm_check.py

install: $(READY)

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "msrank needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing the pinned environment into .venv (about two minutes)"
	$(RUN) pip install --quiet --compile -r envs/requirements.txt
	$(RUN) pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
