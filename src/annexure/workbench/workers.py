"""Jobs run in other processes, which can be killed whatever a formula is doing."""

from __future__ import annotations

import asyncio
import gc
import importlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from annexure.errors import Problem
from annexure.stack import room_to_recurse
from annexure.workbench.folder import Folder
from annexure.workbench.messages import Question, Reply, failure, refusal
from annexure.workbench.reading import confined

SECONDS = {
    **dict.fromkeys(("catalogue", "draft", "typeset", "format"), 20.0),
    **dict.fromkeys(("report", "check", "working", "compare", "download"), 120.0),
}
_WARM = "annexure.workbench.warm"
# A superseded job that is about to finish is cheaper to wait for than to replace.
_GRACE = 0.3
_MOST_IDLE = 3
_DONE: Reply = {"done": True}
_CAN_FORK = "forkserver" in multiprocessing.get_all_start_methods()


def _work(pipe: Any, root: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    importlib.import_module(_WARM)
    from annexure.workbench.jobs import JOBS

    try:
        while True:
            job, question = pipe.recv()
            try:
                folder = Folder(root)
                os.chdir(root)
                with confined(folder), room_to_recurse():
                    for reply in JOBS[job](folder, question):
                        pipe.send(reply)
            except Exception as error:
                pipe.send(failure(error))
            pipe.send(_DONE)
            # Now, while nobody is waiting, and not in the middle of some later keystroke.
            gc.collect(0)
    except (EOFError, OSError):
        return


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def warm_up() -> None:
    """Starts the process that workers are forked from. Where there is no fork, each worker warms itself."""
    # Or Python would import from the current folder, which may hold anyone's files.
    os.environ["PYTHONSAFEPATH"] = "1"
    if sys.platform != "win32" and _CAN_FORK:
        from multiprocessing import forkserver

        forkserver.set_forkserver_preload([_WARM])
        # It inherits this, and so stays quiet if Ctrl+C comes while it is importing.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            forkserver.ensure_running()
        finally:
            signal.signal(signal.SIGINT, handler)


class _Worker:
    def __init__(self, root: Path) -> None:
        context: Any = multiprocessing.get_context("forkserver" if _CAN_FORK else "spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, root), daemon=True)
        self.process.start()
        theirs.close()

    def receive(self) -> Reply | None:
        reply: Reply | None = self.pipe.recv() if self.pipe.poll(0.05) else None
        return reply


class Workers:
    def __init__(self, root: Path) -> None:
        self._root, self._closed = root, False
        self._idle: list[_Worker] = []
        self._latest: dict[tuple[str, str], Question] = {}

    async def run(self, job: str, question: Question) -> AsyncIterator[Reply]:
        """The job's replies as they come. The last is `done`, `superseded` or `errors`."""
        lane, worker = (question.page, f"{job} {question.document}"), None
        self._latest[lane] = question
        try:
            worker = await self._free_worker()
            await asyncio.to_thread(worker.pipe.send, (job, question))
            start = time.monotonic()
            while (reply := await asyncio.to_thread(worker.receive)) != _DONE:
                taken = time.monotonic() - start
                if reply is not None:
                    yield reply
                elif self._closed or (self._latest.get(lane) is not question and taken > _GRACE):
                    yield {"superseded": True}
                    return
                elif taken > SECONDS[job]:
                    remedy = "look for a very long range or recursion; the command line has no time limit"
                    yield refusal(
                        [Problem(f"the calculation was stopped after {SECONDS[job]:g} seconds", None, remedy)]
                    )
                    return
            if len(self._idle) < _MOST_IDLE and not self._closed:
                self._idle.append(worker)
                worker = None
            yield _DONE
        except (EOFError, OSError):
            yield refusal([Problem("the calculation ended without a result", None, "it may have run out of memory")])
        finally:
            if worker:
                worker.process.kill()
            if self._latest.get(lane) is question:
                del self._latest[lane]

    async def _free_worker(self) -> _Worker:
        while self._idle:
            if (worker := self._idle.pop()).process.is_alive():
                return worker
        return await asyncio.to_thread(_Worker, self._root)

    def close(self) -> None:
        """A busy worker is killed by its own `run`, at its next look."""
        self._closed = True
        while self._idle:
            self._idle.pop().process.kill()
