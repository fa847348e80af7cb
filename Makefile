PYTHON ?= python3
BIN := .venv/bin
# One worker more than two cores, since the tests of servers mostly wait.
PARALLEL := --numprocesses 3 --dist loadfile --no-loadscope-reorder

.PHONY: install demo test test-quick test-lowest lint docs lock

install: .venv/installed

demo: install
	$(BIN)/fleetcare demo demo

test: lint
	$(BIN)/pytest $(PARALLEL) --durations 5

# The mathematics, the readers, the mail and the translations: all that needs no whole run.
test-quick: install
	$(BIN)/pytest $(PARALLEL) tests/analytics tests/transforms/reading tests/transforms/lifetimes \
		tests/transforms/life_models tests/transforms/ranking tests/transforms/steps \
		tests/reports/mail/test_smtp.py tests/reports/test_translations.py tests/flows/commands/test_solve.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

# The same tests, with every direct dependency at its declared lower bound. The tools are installed
# first, so that they raise none of them.
test-lowest: install
	$(BIN)/uv venv --quiet --clear --python $(PYTHON) .venv-lowest
	$(BIN)/uv pip install --quiet --system-certs --python .venv-lowest --group dev
	$(BIN)/uv pip install --quiet --system-certs --python .venv-lowest --compile-bytecode \
		--upgrade --resolution lowest-direct --editable ".[dask]"
	.venv-lowest/bin/pytest $(PARALLEL) $(TESTS)

docs: install
	$(BIN)/python -m transforms.warehouse.tables.row_types
	$(BIN)/python -m transforms.warehouse.dictionary > docs/data-dictionary.md
	$(BIN)/python docs/write_reference.py > docs/python-reference.md

lock: install
	$(BIN)/uv pip compile --quiet pyproject.toml --extra dask --group dev --universal \
		--python-version 3.11 --generate-hashes --no-header --output-file requirements.lock

# uv installs five times as fast as pip. --system-certs makes it trust what pip trusts.
.venv/installed: requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check "uv>=0.13,<0.14"
	$(BIN)/uv pip install --quiet --system-certs --python .venv --compile-bytecode \
		--require-hashes --requirements requirements.lock
	$(BIN)/uv pip install --quiet --system-certs --python .venv --no-deps --editable .
	# The oldest DuckDB that the manual promises to readers of the warehouse, for a test.
	$(BIN)/uv pip install --quiet --system-certs --python .venv --no-deps \
		--target .venv/old-duckdb "duckdb==1.1.3; python_version < '3.14'"
	touch $@
