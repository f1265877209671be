"""Ends the reading of tables by daemon threads before the interpreter shuts down.

A table's library may take the GIL to give a batch or to free one. Before Python 3.14, a
thread that asks for the GIL during shutdown is ended by unwinding its stack, and that aborts
the process in native code. So those reads are interrupted and waited for while Python still runs.
"""

import atexit
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ._native import Interrupt

# A table may never give its next batch, and a daemon thread must not keep the process alive.
_WAIT_SECONDS = 2.0

# The reads under way, each with the event that is set when it has ended.
_reads: dict[Interrupt, threading.Event] = {}
# The thread that shuts the interpreter down, once it has begun to.
_exiting_thread: int | None = None


@contextmanager
def interrupt_at_exit() -> Iterator[Interrupt]:
    """Surrounds the reading of a table. A daemon thread that outlives the program stops here."""
    interrupt, ended = Interrupt(), threading.Event()
    # The read is listed before the check, so that an exit in between cannot miss it.
    _reads[interrupt] = ended
    try:
        if not _is_left_behind():
            yield interrupt
    finally:
        _reads.pop(interrupt, None)
        ended.set()
        if _is_left_behind():
            threading.Event().wait()


def _is_left_behind() -> bool:
    return _exiting_thread not in (None, threading.get_ident())


def _end_reads() -> None:
    global _exiting_thread
    _exiting_thread = threading.get_ident()
    reads = _reads.copy()
    for interrupt in reads:
        interrupt.set()
    deadline = time.monotonic() + _WAIT_SECONDS
    for ended in reads.values():
        ended.wait(deadline - time.monotonic())


class _AfterExitHandlers:
    """Ends the reads after all the `atexit` handlers, since one may wait for a daemon's result.

    Handlers that were registered earlier run later, but CPython frees none until all have run.
    """

    # multiprocessing frees the handlers of a new worker without running them.
    has_run = False

    def __call__(self) -> None:
        self.has_run = True

    def __del__(self) -> None:
        if self.has_run:
            _end_reads()


atexit.register(_AfterExitHandlers())
if hasattr(os, "register_at_fork"):
    # The threads that were reading do not exist in the child.
    os.register_at_fork(after_in_child=_reads.clear)
