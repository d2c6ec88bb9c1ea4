"""A formula that runs for minutes holds nothing else up."""

import asyncio
import multiprocessing
import os
import signal
import time

import pytest

from annexure.workbench import workers
from annexure.workbench.messages import Question, Version

RUNAWAY = {"name": "slow.rule", "text": "require slow: sum(ln(n + m / 7) for n in 1..900, m in 1..900) > 0"}
QUICK = {"name": "slow.rule", "text": "require quick: 2 > 1"}


def running_away(bench):
    """The rest of the replies, once the calculation has begun."""
    bench.write("empty.toml", 'rules = "slow.rule"')
    parts = bench.parts("draft", rules=RUNAWAY, case="empty.toml", page="one")
    assert "problems" in next(parts)
    return parts


def test_saving_goes_on_and_the_next_edit_ends_a_runaway(bench):
    parts = running_away(bench)
    assert "version" in bench.post("save", **RUNAWAY, version=None)
    assert '"verdict pass"' in bench.post("draft", rules=QUICK, case="empty.toml", page="one")["verdict"]
    assert list(parts) == [{"superseded": True}]


def test_a_worker_is_killed_at_the_time_limit(tmp_path, monkeypatch):
    (tmp_path / "empty.toml").write_text('rules = "slow.rule"')
    monkeypatch.setitem(workers.SECONDS, "draft", 0.2)

    async def last_reply():
        question = Question(rules=Version(**RUNAWAY), case="empty.toml")
        return [reply async for reply in workers.Workers(tmp_path).run("draft", question)][-1]

    before = set(multiprocessing.active_children())
    assert "stopped after 0.2 seconds" in asyncio.run(last_reply())["errors"][0]["message"]
    for child in set(multiprocessing.active_children()) - before:
        child.join(5)
        assert child.exitcode == -signal.SIGKILL


@pytest.mark.parametrize("how", ["Ctrl+C", "killed"])
def test_no_process_outlives_the_server(serving, tmp_path, how):
    with serving(tmp_path) as bench:
        parts = running_away(bench)
        start = time.monotonic()
        if how == "killed":
            bench.process.kill()
        else:
            os.killpg(bench.process.pid, signal.SIGINT)
        assert bench.process.wait(10) == (-signal.SIGKILL if how == "killed" else 0)
        parts.close()
    assert time.monotonic() - start < 10
