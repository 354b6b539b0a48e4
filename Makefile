PYTHON ?= python3
BIN := .venv/bin

.PHONY: example test lint docs wheel-check benchmark schemas

example: .venv/installed
	$(BIN)/owmr backtest specs/seasonal-sales.csv --network specs/weekly.yaml

test: .venv/dev-installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 8 $(ARGS)

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/dev-installed
	$(BIN)/mkdocs build --strict --quiet

# The wheel, built with no compiler and installed without extras, in an environment of its own.
wheel-check: .venv/dev-installed
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && \
	CC=false $(BIN)/python -m build --outdir "$$scratch" >/dev/null && \
	$(PYTHON) -m venv "$$scratch/env" && cd "$$scratch" && \
	env/bin/pip install --quiet ./*.whl && \
	env/bin/owmr init network.yaml && env/bin/owmr solve network.yaml && \
	env/bin/owmr study endnote-3 --output study.csv && \
	env/bin/python -c "import importlib.resources as r; assert (r.files('owmr') / 'py.typed').is_file()"

benchmark: .venv/installed
	$(BIN)/python benchmarks/run.py $(ARGS)

schemas: .venv/installed
	$(BIN)/owmr schema spec --output schemas/spec.schema.json
	$(BIN)/owmr schema policy --output schemas/policy.schema.json

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml src/owmr/_kernels.c | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[xlsx,charts]'
	touch $@

.venv/dev-installed: pyproject.toml src/owmr/_kernels.c | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
