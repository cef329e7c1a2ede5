# PYTHON chooses the interpreter for .venv, and FLAGS go to `msrank run`: make FLAGS=--full-output
RUN := .venv/bin/python -m
READY := .venv/installed

.PHONY: demo paper test lint bench test-slurm install

demo: $(READY)
	@$(RUN) msrank run --config config/demo.yaml $(FLAGS)

paper: $(READY)
	@$(RUN) msrank run $(FLAGS)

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
	@sh envs/create.sh "$(PYTHON)"
	@echo "Installing the pinned environment into .venv (about two minutes)"
	@$(RUN) pip install --quiet --disable-pip-version-check --compile -r envs/requirements.txt
	@$(RUN) pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation --editable .
	@touch $@
