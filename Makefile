# Each target creates .venv and installs what it needs. docs/development.md lists them.

VENV ?= .venv
PYTHON ?= $(shell sh .ci/find-python 3.11)
BIN = $(VENV)/bin
ON_ALL_CORES = $(BIN)/python -m pytest --numprocesses=logical --maxprocesses=8 --dist=worksteal

.PHONY: run test test-code test-pulp test-browser lint bench compile
.NOTPARALLEL:

run: $(VENV)/installed
	$(BIN)/python -m dashboard.cli app $(ARGS)

test: test-code test-browser

test-code: compile
	$(ON_ALL_CORES) --ignore=tests/browser $(ARGS)

# What can differ under another PuLP or Python. Capacities are solved through PuLP by default.
test-pulp: compile
	$(ON_ALL_CORES) tests/solver/methods/ccg tests/solver/methods/capacity tests/solver/compiled \
		tests/test_dependencies.py $(shell grep -rlE 'PULP_METHODS|"ccg"|"textbook"' \
		--include='test_*.py' --exclude-dir=ccg --exclude-dir=capacity tests/solver) $(ARGS)

# One at a time: they watch how soon the page reacts.
test-browser: compile
	$(BIN)/python -m pytest tests/browser $(ARGS)

lint: $(VENV)/installed-test
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache

# The page's benchmark drives a browser, as the tests do.
bench: $(VENV)/installed-bench $(VENV)/installed-test
	$(BIN)/python -m benchmarks $(ARGS)

# Once, here, instead of in every test process at the same time.
compile: $(VENV)/installed-test
	$(BIN)/python -c "from solver.compiling import prepare; prepare()"

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable ".[$*]"
	@touch $(VENV)/installed $@

# pip arrives late, so an environment that was left half made is made again.
$(BIN)/pip:
	"$(or $(PYTHON),$(error Install Python 3.11 or later, or name it: make PYTHON=/path/to/python))" \
		-m venv $(VENV)
