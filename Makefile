PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
SOURCE := app core heuristics hybrid instances models

# A strict editable install links each file, so a new or removed file needs a reinstall.
FILES := $(shell find $(SOURCE) -type f ! -name '*.pyc' | sort | cksum | cut -d' ' -f1)
INSTALLED := build/installed-$(FILES)

.PHONY: run quick test test-indices test-lowest notebooks reference lint install clean

run: install
	$(BIN)/batchshop solve foundry -o plan.html -o plan.json

quick: install
	$(BIN)/pytest -q -n auto --dist loadfile tests/core tests/instances tests/test_layers.py

# The tests start hundreds of Pythons, and PYTHONDONTWRITEBYTECODE would have each parse the source.
test: install
	$(BIN)/python -m compileall -q -j0 build/__editable__*
	$(BIN)/batchshop compile
	$(BIN)/pytest -q -n auto --dist loadfile -m "not indices"

# The kernels' tests again, with every index checked. That compiles them all a second time.
test-indices: install
	$(BIN)/pytest -q -n auto --dist loadfile -m indices tests/heuristics

# The tests again, with each dependency at the lowest version that pyproject.toml allows.
LOWEST := build/lowest
PINS = $(shell sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\([^"]*\)".*/\1==\2/p' pyproject.toml)
# The benchmarks' rivals want newer versions, so they are left out.
TEST_TOOLS := hypothesis pytest pytest-timeout pytest-xdist selenium
TESTS ?= -n auto --dist loadfile --ignore tests/test_peers.py

test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	rm -rf build/lib
	$(LOWEST)/bin/python -m pip install --quiet '.[dask]' $(PINS) $(TEST_TOOLS)
	$(LOWEST)/bin/pytest -q $(TESTS)

# They run as copies, so that their outputs and files stay out of the source.
notebooks: install
	rm -rf build/notebooks
	cp -r notebooks build/notebooks
	$(BIN)/jupyter-execute --inplace --timeout 300 build/notebooks/*.ipynb

reference: install
	$(BIN)/python docs/make_reference.py > build/reference.md
	mv build/reference.md docs/reference.md

lint: install node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p batchshop
	npm run --silent lint

node_modules: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	@touch $@

install: $(INSTALLED)

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "batchshop needs Python 3.11 to 3.14: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(INSTALLED): pyproject.toml $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e '.[dev]' --config-settings editable_mode=strict
	@rm -f build/installed-*
	@touch $@

clean:
	rm -rf $(VENV) build node_modules *.egg-info
