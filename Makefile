PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
SOURCE := app core heuristics hybrid instances models

# A strict editable install links each file, so a new or removed file needs a reinstall.
FILES := $(shell find $(SOURCE) -type f ! -name '*.pyc' | sort | cksum | cut -d' ' -f1)
INSTALLED := build/installed-$(FILES)

.PHONY: run test lint install clean

run: install
	$(BIN)/batchshop solve foundry -o plan.html -o plan.json

test: install
	$(BIN)/pytest -q -n auto --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p batchshop

install: $(INSTALLED)

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "batchshop needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(INSTALLED): pyproject.toml $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e '.[dev]' --config-settings editable_mode=strict
	@rm -f build/installed-*
	@touch $@

clean:
	rm -rf $(VENV) build *.egg-info
