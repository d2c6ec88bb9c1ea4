PYTHON ?= python3
BIN := .venv/bin
# Or each command that a test starts would compile Annexure again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test smoke schemas bench

# The submission breaches a clause, for which the exit status is 1.
demo: $(BIN)/annexure
	$(BIN)/annexure check atco-2015/cases/2016-submission --report report.html; test $$? -eq 1

# The long property runs are whole only in CI, and these slow runs of other programs are left to it.
CI_ONLY := conformance/test_workbook.py reports/test_excel_features.py workbench/test_whole_job.py workbench/test_first_use.py

test: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/annexure fmt --check rules
	$(BIN)/annexure test rules
	$(BIN)/pytest -q -n auto $(if $(CI),,--quick $(addprefix --ignore=tests/,$(CI_ONLY)))

# The main jobs, on the lowest versions that pyproject.toml allows and on each later Python that is installed.
smoke: $(BIN)/uv
	.ci/smoke $(BIN)/uv

schemas: .venv/installed
	$(BIN)/python -m annexure.reports.json.schemas schemas

# The peers get an environment of their own, so that their pins do not touch the tests'.
bench: .venv/installed
	$(PYTHON) -m venv .venv/bench
	.venv/bench/bin/pip install --quiet --editable ".[bench]"
	.venv/bench/bin/python benchmarks/run.py

# Only what `annexure check` needs.
$(BIN)/annexure: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
