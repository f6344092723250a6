PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# pip byte-compiles what it installs, but not the sources of an editable install.
PRECOMPILE := $(BIN)/python -m compileall -q runtime generator generated

.PHONY: demo test lint format generate bench clean

demo: $(VENV)/.user
	$(BIN)/ecgc demo

test: $(VENV)/.developer
	$(BIN)/pytest

lint: $(VENV)/.developer
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/ecgc compile --check

format: $(VENV)/.developer
	$(BIN)/ruff check --fix --exclude generated .
	$(BIN)/ruff format --exclude generated .

generate: $(VENV)/.developer
	$(BIN)/ecgc compile

bench: $(VENV)/.developer
	$(PRECOMPILE)
	$(BIN)/python benchmarks/holter.py; holter=$$?; $(BIN)/python benchmarks/reading.py && exit $$holter

clean:
	rm -rf $(VENV) .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ecgc needs Python 3.11 or later; name one with PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.user: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	$(PRECOMPILE)
	@touch $@

$(VENV)/.developer: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(PRECOMPILE)
	@touch $@ $(VENV)/.user
