# Each target sets up its environment first. `make run PORT=8600` serves on another port.
PYTHON ?= python3
PORT ?= 8501
LOWEST ?= .venv/lowest
BIN := .venv/bin
PYTEST := pytest -n 2 --dist worksteal

.PHONY: run test test-all lint docs lowest pins

run: .venv/.has-app
	$(BIN)/nogam app --port $(PORT)

# The quick tests, which need nothing from outside the clone.
test: .venv/.has-test
	$(BIN)/$(PYTEST) -m "not slow and not data" $(ARGS)

test-all: .venv/.has-test
	$(BIN)/$(PYTEST) $(ARGS)

lint: .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Builds the manual into site/. A broken link or a faulty docstring fails it.
docs: .venv/.has-docs
	$(BIN)/mkdocs build

# The tests, with every dependency at the lower bound that pyproject.toml gives it.
lowest: $(LOWEST)/.has-test
	$(LOWEST)/bin/$(PYTEST) $(ARGS)

# Renews requirements.txt after a change to pyproject.toml. ARGS=--upgrade takes newer versions.
pins: | $(BIN)/pip
	$(BIN)/pip install --quiet uv
	sed '/^-e/d' requirements.txt > .venv/new-pins.txt
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate $(ARGS) pyproject.toml --output-file .venv/new-pins.txt
	{ sed -n '/^#/p; /^-e/p' requirements.txt; cat .venv/new-pins.txt; } > .venv/requirements.txt
	mv .venv/requirements.txt requirements.txt

$(BIN)/pip $(LOWEST)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "nogam needs Python 3.11 to 3.14. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(@:/bin/pip=)

.venv/pins.txt: requirements.txt | $(BIN)/pip
	sed '/^-e/d' $< > $@

EXTRAS_test := [test]
EXTRAS_docs := [docs]
EXTRAS_lint := [test,lint]

.venv/.has-%: pyproject.toml .venv/pins.txt
	$(BIN)/pip install --quiet --constraint .venv/pins.txt --editable '.$(EXTRAS_$*)'
	@touch $@

$(LOWEST)/.has-test: pyproject.toml | $(LOWEST)/bin/pip
	grep -oE '"[a-z0-9-]+>=[0-9.]+' $< | sed 's/"//; s/>=/==/; /^hatchling/d' > $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --constraint $(LOWEST)/pins.txt --editable '.[test]'
	@touch $@
