PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test schemas bench

# The submission breaches a clause, for which the exit status is 1.
demo: .venv/installed
	$(BIN)/annexure check atco-2015/cases/2016-submission --report report.html; test $$? -eq 1

test: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/annexure fmt --check rules
	$(BIN)/annexure test rules
	$(BIN)/pytest -q -n auto

schemas: .venv/installed
	$(BIN)/python -m annexure.reports.json.schemas schemas

# The peers get an environment of their own, so that their pins do not touch the tests'.
bench: .venv/installed
	$(PYTHON) -m venv .venv/bench
	.venv/bench/bin/pip install --quiet --editable ".[bench]"
	.venv/bench/bin/python benchmarks/run.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
