PYTHON ?= python3
BIN := .venv/bin
# Also pins what pip installs to build the project.
PIP := PIP_CONSTRAINT=constraints.txt $(BIN)/python -m pip --disable-pip-version-check -q

.PHONY: run test lint prove bench luck pins

run: .venv/installed
	$(BIN)/meterbench run $(ARGS)

test: lint
	$(BIN)/pytest -n 2 --dist worksteal
	$(BIN)/meterbench run --suite nightly --out reports/test

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

prove: .venv/installed
	$(BIN)/meterbench prove $(ARGS)

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

luck: .venv/installed
	$(BIN)/python -m benchmarks.luck $(ARGS)

pins: .venv/installed-dev
	{ grep -E '^#|;' constraints.txt; $(PIP) freeze --exclude-editable | grep -v '^pyasyn'; } > constraints.new
	mv constraints.new constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "meterbench needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) install -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) install -e '.[dev]'
	touch .venv/installed $@
