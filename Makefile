PYTHON ?= python3
BIN := .venv/bin
RUN := $(PYTHON) run.py
WINE_FOLDER ?= .venv/wine
R_FOLDER ?= .venv/r
BENCHMARKS := commands official ages bad_years members preseason reference_points many_stocks covariates bulletin tag_skill grid daily weak_runs gaps districts yukon albion spatial ocean large_import weekly_tags abundance coastwide kills full_disk damage growth reimports

.PHONY: demo test test-long test-windows test-r lint pytest generated bench

demo test lint pytest:
	@$(RUN) $@

test-long:
	@$(RUN) setup
	$(BIN)/pytest -m long

# SUITE holds pytest's arguments for the ordinary tests, which follow the checks of Windows itself.
test-windows:
	@$(RUN) setup dev
	tests/windows/build.sh $(WINE_FOLDER)
	WINE_FOLDER=$(WINE_FOLDER) $(BIN)/pytest -m wine tests/windows
	tests/windows/suite.sh $(WINE_FOLDER) $(SUITE)

test-r: $(R_FOLDER)/bin/Rscript
	@$(RUN) setup dev
	RSCRIPT=$(abspath $(R_FOLDER))/bin/Rscript $(BIN)/pytest -m r tests/test_r.py

$(R_FOLDER)/bin/Rscript:
	micromamba create --yes --quiet --prefix $(abspath $(R_FOLDER)) --channel conda-forge r-base r-duckdb

generated:
	@$(RUN) setup dev
	$(BIN)/python -m tests.generated

bench: .venv/nuts/installed
	@$(RUN) setup runtime
	set -e; for name in $(BENCHMARKS); do echo "== $$name"; $(BIN)/python -m benchmarks.$$name; done
	.venv/nuts/bin/python -m benchmarks.tags
	$(BIN)/salmoncast simulate
	$(BIN)/salmoncast simulate coverage --replicates 1000
	$(BIN)/salmoncast simulate spatial

# PyMC is kept apart because it brings pandas, which pandera then imports in every timed refresh.
.venv/nuts/installed: pyproject.toml
	$(PYTHON) -m venv .venv/nuts
	.venv/nuts/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[bench]"
	@touch $@
