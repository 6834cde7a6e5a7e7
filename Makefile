# `make run`, `make test` and `make bench` each install what they need into $(VENV).
# For another Python: make test PYTHON=python3.12 VENV=.venv312
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable

# Bytecode is written on first import, for the few modules that are used.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint bench browser constraints

run: $(VENV)/has-app
	$(BIN)/ratchet-lab $(ARGS)

test: lint browser
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal $(ARGS)

lint: $(VENV)/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

BENCHMARKS ?= kernel precision page classroom soak
bench: $(VENV)/has-bench browser
	for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit; done

browser: $(VENV)/has-test
	sh tests/install-tools.sh $(BIN)/python

# Pins the newest versions that pyproject.toml allows, for every Python and system. Needs uv.
constraints:
	uv pip compile pyproject.toml --quiet --upgrade --all-extras --universal \
		--python-version 3.11 --no-header --no-annotate --output-file constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Ratchet Lab needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/has-app: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into $(VENV). This takes about a minute, once."
	$(INSTALL) .
	touch $@

$(VENV)/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@
