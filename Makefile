PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= build/lowest
# pip byte-compiles what it installs, but not the sources of an editable install.
PRECOMPILE := $(BIN)/python -m compileall -q runtime generator generated

.PHONY: demo test test-lowest released lint format generate tools bench pictures fuzz clean

demo: $(VENV)/.user
	$(BIN)/ecgc demo

test: $(VENV)/.developer
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# Checks the whole public surface against the last release, which it takes from the git history.
# It starts that release many times, so it lets Python keep the bytecode.
released: $(VENV)/.developer
	PYTHONDONTWRITEBYTECODE= $(BIN)/python tools/check_released.py

# The tests, or those that TESTS names, with the lowest version of each dependency. It needs Python 3.11.
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/pytest $(TESTS)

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
	$(BIN)/ecgc compile --target docs --out docs/reference

# The official Kaitai Struct compiler, which tests and benchmarks hold our .ksy files against.
tools:
	npm install --prefix build/tools --no-save --no-package-lock --no-audit --no-fund --ignore-scripts \
		kaitai-struct-compiler@0.11.0 kaitai-struct@0.11.0

fuzz: $(VENV)/.developer
	$(BIN)/pip install --quiet --editable '.[fuzz]'
	$(BIN)/python fuzz/campaign.py
	$(BIN)/python fuzz/guided.py
	$(BIN)/python fuzz/compiler.py

bench: $(VENV)/.developer tools
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(PRECOMPILE)
	$(BIN)/python benchmarks/run.py $(ONLY)

pictures: $(VENV)/.developer
	$(BIN)/python tools/pictures.py

clean:
	rm -rf $(VENV) build .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ecgc needs Python 3.11 or later; name one with PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(LOWEST)/.installed: pyproject.toml tools/lowest_versions.py
	$(PYTHON) -m venv $(LOWEST)
	$(PYTHON) tools/lowest_versions.py > $(LOWEST)/requirements.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --requirement $(LOWEST)/requirements.txt --editable .
	@touch $@

$(VENV)/.user: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	$(PRECOMPILE)
	@touch $@

$(VENV)/.developer: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(PRECOMPILE)
	@touch $@ $(VENV)/.user
