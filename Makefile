PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test docs bench

demo: .venv/runtime
	@$(BIN)/salmoncast demo

test: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto

docs: .venv/dev
	$(BIN)/python -m tests.generated_docs

bench: .venv/bench
	$(BIN)/python -m benchmarks.commands
	$(BIN)/python -m benchmarks.preseason
	$(BIN)/python -m benchmarks.many_stocks
	$(BIN)/python -m benchmarks.tags
	$(BIN)/python -m benchmarks.grid
	$(BIN)/python -m benchmarks.spatial
	$(BIN)/python -m benchmarks.large_import
	$(BIN)/python -m benchmarks.albion
	$(BIN)/python -m benchmarks.kills
	$(BIN)/python -m benchmarks.growth

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/bench: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable ".[bench]"
	@touch $@

# An older DuckDB, kept apart, lets the tests prove that analysts' clients can open the warehouse.
.venv/dev: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable ".[dev]"
	$(INSTALL) --upgrade --no-warn-conflicts --target .venv/duckdb-1.4 "duckdb==1.4.*"
	@touch $@ .venv/runtime
