PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --constraints requirements.lock

.PHONY: run test test-slow check bench lock

run: .venv/runtime
	$(BIN)/python -m core.cli open $(ARGS)

test: MARKS := not slow
test-slow: MARKS := slow
test test-slow: .venv/development
	$(BIN)/python -m core.precompile
	$(BIN)/python -m pytest -n auto --dist loadgroup -m "$(MARKS)" $(ARGS)

check: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/development
	$(BIN)/python -m benchmarks $(ARGS)

lock: | $(BIN)/uv
	$(BIN)/uv pip compile requirements-dev.txt --output-file requirements.lock --quiet \
		--universal --python-version 3.11 --no-annotate --custom-compile-command "make lock" \
		$(or $(ARGS),--upgrade)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "MedianLab needs Python 3.11 or newer. Try: make PYTHON=python3.12 run")'
	$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock uv

.venv/runtime: requirements.txt requirements.lock | $(BIN)/uv
	$(INSTALL) --requirements requirements.txt
	@touch $@

.venv/development: requirements.txt requirements-dev.txt requirements.lock | $(BIN)/uv
	$(INSTALL) --requirements requirements-dev.txt
	@touch $@ .venv/runtime
