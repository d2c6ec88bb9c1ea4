PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test schemas bench

demo: .venv/installed
	$(BIN)/annexure check atco-2015/cases/2016-proposal --report report.html

test: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/annexure test rules
	$(BIN)/pytest -q -n auto

schemas: .venv/installed
	$(BIN)/python -m annexure.reports.data.schemas schemas

bench: .venv/installed
	$(BIN)/pip install --quiet --editable ".[bench]"
	$(BIN)/python benchmarks/run.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
