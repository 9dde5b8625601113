PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test check bench

run: .venv/runtime
	$(BIN)/python -m core.cli open $(ARGS)

test: .venv/development
	$(BIN)/python -m core.precompile
	$(BIN)/python -m pytest -n auto --dist loadgroup $(ARGS)

check: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/development
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "MedianLab needs Python 3.11 or newer. Try: make PYTHON=python3.12 run")'
	$(PYTHON) -m venv .venv

.venv/runtime: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	@touch $@

.venv/development: requirements.txt requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	@touch $@ .venv/runtime
