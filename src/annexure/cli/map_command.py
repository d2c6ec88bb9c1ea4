"""The command that proposes a case for files as they were sent."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from annexure.analysis.mapping.proposing import propose_maps
from annexure.analysis.mapping.results import Proposal
from annexure.cli.console import present
from annexure.reports.json.proposals import map_json
from annexure.reports.proposed_case import case_text, check_target, write_proposed_case
from annexure.reports.terminal.page import Screen
from annexure.reports.terminal.proposals import show_proposal


def run_map(options: Namespace) -> int:
    target = None if options.output is None else Path(options.output)
    if target:
        check_target(target)
    proposal = propose_maps(options.rules, options.files)
    folder = target.parent if target else Path()
    text, written = case_text(proposal, folder), list[str]()
    if target and proposal.placed:
        write_proposed_case(text, target)
        written.append(str(target))

    def show(page: Screen, proposal: Proposal) -> None:
        show_proposal(page, proposal)
        if written:
            page.line(f"Wrote {target}. Review it before you check it.")
        elif proposal.placed or any(each.choices for each in proposal.unplaced):
            page.heading(f"The proposed case, which was not written to {target}" if target else "The proposed case")
            for line in ["", *text.split("\n")]:
                page.line(line)

    present(proposal, options.json, lambda proposal: map_json(proposal, text, folder, written), show)
    return 0 if proposal.placed else 2
