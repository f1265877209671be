"""Pickling, forked workers, and the interpreter's exit."""

import os
import pickle
import subprocess
import sys
from datetime import timedelta

import pyarrow as pa
import pytest
import subseq_archive as sa

FIELDS = {"event": "page", "by": "user", "time": "time"}
STEPS = ["home", "cart", "pay"]
# The programs below run in interpreters of their own, and begin with this.
PRELUDE = """
import itertools, os, sys, threading, time
import numpy as np, pyarrow as pa

rows = np.arange(20_000)
table = pa.table({"e": rows % 7, "k": rows % 1009})
"""
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")


def run(program, *arguments):
    """What `program` prints, if it ends cleanly. The timeout only turns a hang into a failure."""
    command = [sys.executable, "-Wignore", "-c", PRELUDE + program, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_a_result_is_pickled_with_its_types(clicks, protocol, tmp_path):
    (tmp_path / "text").write_text("abcabc")
    log = sa.open(clicks, **FIELDS)
    fine = pa.table({"e": [7], "t": pa.array([123_456_789], pa.timestamp("ns"))})
    for table in [
        log.find(STEPS),
        sa.open(tmp_path / "text").find("ac", show=True),
        log.find(STEPS, limit=0),
        log.funnel(STEPS, times=True, within=timedelta(0)),
        log.funnel(STEPS, dropped=1),
        sa.open(fine, event="e", time="t").find([7]),
    ]:
        copy = pickle.loads(pickle.dumps(table, protocol))
        assert type(copy) is sa.Table
        assert pa.table(copy) == pa.table(table)
        assert copy.to_pydict() == table.to_pydict()


@needs_fork
def test_forked_workers_share_a_log_while_their_parent_asks_it():
    program = """
import multiprocessing, subseq_archive as sa

log = sa.open(table, event="e", by="k")
expected = log.find([1, 2], limit=9).to_pydict()

def ask(_):
    return log.find([1, 2], limit=9)

def ask_for_ever():
    while True:
        ask(0)

threading.Thread(target=ask_for_ever, daemon=True).start()
with multiprocessing.get_context("fork").Pool(4, maxtasksperchild=1) as pool:
    print(sum(found.to_pydict() == expected for found in pool.map(ask, range(400), 20)))
"""
    assert run(program) == "400\n"


@needs_fork
def test_a_query_neither_uses_nor_moves_the_offset_that_forked_workers_share():
    program = """
import subseq_archive as sa

descriptor = os.open(os.devnull, os.O_RDONLY)
os.close(descriptor)
# The temporary file takes the lowest descriptor that is free.
log = sa.open(table, event="e", by="k")
os.lseek(descriptor, 5, os.SEEK_SET)
print(log.funnel([1, 2]).to_pydict()["keys"], os.lseek(descriptor, 0, os.SEEK_CUR))
"""
    assert run(program) == "[1009, 1009] 5\n"


# Keeps the interpreter in its shutdown, and lets the other threads wake meanwhile.
SLOW_SHUTDOWN = """
import subseq_archive as sa

class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.5)

sys.modules["slow"] = Slow()
began = threading.Event()

def reader(pause):
    def batches():
        while True:
            yield pa.record_batch({"e": rows.copy()})
            began.set()
            pause()

    return pa.RecordBatchReader.from_batches(table.select(["e"]).schema, batches())
"""
CALLS = {
    "a query on a pipe": """
os.mkfifo(sys.argv[1])
threading.Thread(target=sa.open(sys.argv[1]).count, args=["ab"], daemon=True).start()
pipe = os.open(sys.argv[1], os.O_WRONLY)
""",
    "opening an endless table": """
call = lambda: sa.open(reader(lambda: time.sleep(0.01)), event="e")
threading.Thread(target=call, daemon=True).start()
began.wait()
""",
    "packing an endless table": """
call = lambda: sa.pack(reader(lambda: None), sys.argv[1], event="e")
threading.Thread(target=call, daemon=True).start()
began.wait()
""",
    "a table that gives no more": """
call = lambda: sa.open(reader(threading.Event().wait), event="e")
threading.Thread(target=call, daemon=True).start()
began.wait()
""",
    "a table that is slow to export": """
class Table:
    def __arrow_c_stream__(self):
        while True:
            began.set()
            time.sleep(0.01)

threading.Thread(target=lambda: sa.open(Table(), event="e"), daemon=True).start()
began.wait()
""",
}


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs a named pipe")
@pytest.mark.parametrize("call", CALLS)
def test_the_interpreter_exits_while_a_daemon_thread_is_in(call, tmp_path):
    run(SLOW_SHUTDOWN + CALLS[call], tmp_path / "file")
    assert not (tmp_path / "file").is_file()


def test_an_exit_handler_may_wait_for_a_daemon_thread():
    program = """
import atexit

def last():
    count = lambda: print(sa.open(table, event="e").count([1]))
    exiting.set()
    worker.join()
    count()

atexit.register(last)
import subseq_archive as sa

exiting = threading.Event()
work = lambda: exiting.wait() and print(sa.open(table, event="e").count([0]))
worker = threading.Thread(target=work, daemon=True)
worker.start()
"""
    assert run(program) == "2858\n2857\n"
