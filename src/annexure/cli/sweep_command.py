"""`annexure sweep`."""

from __future__ import annotations

import re
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from annexure import files
from annexure.analysis.diffing.revisions import load_version
from annexure.analysis.sweeping.against import Baseline
from annexure.analysis.sweeping.one_scenario import NOTHING_APPLIES
from annexure.analysis.sweeping.summary import Tally
from annexure.analysis.sweeping.sweep import Sweep
from annexure.cli.case_commands import assignments, case_of, changes_of
from annexure.cli.console import also_written, present, say
from annexure.errors import AnnexureError, Place, Problem
from annexure.inputs.case import Case, read_case_under
from annexure.inputs.scenarios.columns import BATCH, Batch, Scenarios
from annexure.inputs.scenarios.draws import draw_scenarios
from annexure.inputs.scenarios.files import read_scenarios
from annexure.inputs.scenarios.headers import Extras
from annexure.reports.documents import refuse_overwriting, suffix_for
from annexure.reports.json.sweeps import sweep_json
from annexure.reports.scenario_rows import row_writer, units_in_rows
from annexure.reports.terminal.sweeps import show_sweep

_BAR = 30


def _scenarios(case: Case, options: Namespace) -> Scenarios:
    if bool(options.scenarios) == bool(options.draw):
        raise AnnexureError(
            Problem("a sweep needs its scenarios from one place", None, "give --scenarios FILE, or --draw")
        )
    extras = Extras(
        (*options.carry, *options.by), options.weight, bool(options.by or options.weight or options.against)
    )
    if options.draw and (extras.carried or extras.weight):
        raise AnnexureError(Problem("--by, --weight and --carry name columns of a file", None, "give --scenarios FILE"))
    if options.draw:
        written = [re.sub(r"^([^=~]*)~", r"\1=", text) for text in options.draw]
        draws = assignments(written, "--draw", "X[2016]=uniform(-12%, -8%)")
        return draw_scenarios(case.rulebook, draws, options.count, options.seed)
    scenarios = read_scenarios(case.rulebook, Path(options.scenarios), extras)
    if not scenarios.total:
        raise AnnexureError(
            Problem("there are no scenarios under the header", Place(options.scenarios), "add a row for each")
        )
    return scenarios


def _baseline(sweep: Sweep, options: Namespace) -> Baseline | None:
    """The other version passes over the inputs that only the case's own rules declare."""
    if not options.against:
        return None
    (other, not_kept), path = load_version(options.against), files.locate(options.case, ".toml", "case")
    if not_kept:
        say(list(not_kept.values()), "warning")
    spare = frozenset(sweep.case.rulebook.inputs.keys() - other.inputs.keys())
    return Baseline(sweep, read_case_under(path, other, changes_of(options), spare))


def _progress(done: int, total: int) -> str:
    return f"[{'#' * (_BAR * done // total):.<{_BAR}}] {done:,} of {total:,}"


def _with_progress(scenarios: Scenarios, is_slow: bool) -> Iterator[Batch]:
    """Where each scenario needs a `find`, batches are cut small enough for the bar to move."""
    done, is_shown = 0, sys.stderr.isatty()
    try:
        for whole in scenarios.batches:
            for batch in whole.pieces(200 if is_slow else BATCH):
                yield batch
                done += len(batch.columns[0].values)
                if is_shown:
                    print(f"\r{_progress(done, scenarios.total)}", end="", file=sys.stderr, flush=True)
    finally:
        if is_shown:
            # Spaces, since not every console knows the code that clears a line.
            print("\r" + " " * len(_progress(scenarios.total, scenarios.total)), end="\r", file=sys.stderr)


def run_sweep(options: Namespace) -> int:
    if threading.current_thread() is threading.main_thread():
        # Being told to stop then tidies up as Ctrl-C does.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    if options.report:
        suffix_for("SweepSummary", options.report)
    case = case_of(options)
    scenarios = _scenarios(case, options)
    if options.output:
        refuse_overwriting(options.output, (*case.sources, *scenarios.sources))
    sweep = Sweep(case, [each.label for each in scenarios.varied], *options.expressions)
    baseline = _baseline(sweep, options)
    tally = Tally(sweep, scenarios, options.by, options.weight, baseline.sweep.case if baseline else None)
    with row_writer(sweep, options.output, options.weight) as write:
        for batch in _with_progress(scenarios, sweep.needs_finds):
            outcomes, before = sweep.run(batch.columns), baseline.figures(batch) if baseline else {}
            tally.add(batch, outcomes, before)
            write(batch, outcomes, before)
    summary = tally.summary()
    with also_written(summary, options.report):
        present(summary, options.json, sweep_json, show_sweep)
    if options.output:
        print(f"Wrote {options.output}.", *units_in_rows(summary), file=sys.stderr)
    if summary.verdicts["fail"]:
        return 1
    # Figures may be swept under a rulebook that requires nothing.
    excused = dict(summary.reasons).get(NOTHING_APPLIES, 0) if options.expressions else 0
    return 2 if summary.verdicts["undecided"] > excused else 0
