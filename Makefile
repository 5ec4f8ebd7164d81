# Each target sets up .venv by itself. Choose an interpreter with: make book PYTHON=python3.13
# Put a copy of Pyodide into the site with: make book PYODIDE=DIR
PYTHON ?= python3
BIN := .venv/bin
PYTEST := ERPCOURSE_OFFLINE=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2
BUILD := $(BIN)/erpcourse build $(if $(PYODIDE),--pyodide "$(PYODIDE)")

.PHONY: book lab test check bench

book: .venv/.book
	$(BUILD)

lab: .venv/.book
	$(BIN)/erpcourse lab

# Everything: lint, types, unit tests, the lessons live on stand-in data, the site, a browser, and a
# fresh install. The tests of Python in the browser need PYODIDE, and skip without it.
test: check
	ERPCOURSE_DATA= $(PYTEST) --nbval-lax --dist loadscope notebooks
	ERPCOURSE_OFFLINE=1 $(BUILD)
	$(PYTEST) --dist worksteal -m "browser or install"

# The quick part of `make test`.
check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(PYTEST) -m "not browser and not install"

bench: .venv/.dev
	$(BIN)/python tests/benchmarks/run.py

.venv/.book .venv/.dev: .venv/.%: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
