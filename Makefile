PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick check docs wheel screenshot clean

# make run ARGS="wells.csv --port 9000"
run: .venv/installed-run
	$(BIN)/gofcore $(ARGS)

# make test ARGS="tests/models -x"; add -n0 for a single process, as a debugger needs
test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

# Without the browser, and the tests that are marked slow
quick: .venv/installed-dev
	$(BIN)/python -m pytest -n auto --dist worksteal -m "not slow" --ignore tests/browser $(ARGS)

check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The manual, at build/manual/index.html. A broken link or a page outside the menu is an error.
docs: .venv/installed-dev
	$(BIN)/mkdocs build

wheel: .venv/installed-dev
	$(BIN)/python -m build --wheel

screenshot: .venv/installed-dev
	$(BIN)/python -m scripts.screenshots

clean:
	rm -rf .venv build dist .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	    "gofcore needs Python 3.11 or newer. Name one: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/installed-run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check -e .
	$(BIN)/python -m compileall -q gofcore
	$(BIN)/python -m gofcore.precompiling
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check -e '.[dask,dev,docs,figures]'
	touch $@ .venv/installed-run
