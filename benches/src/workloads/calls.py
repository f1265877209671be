"""Logs the calls of Python functions that CPython's own tests make.

The arguments are the number of events and the file to write. Each test is a key. Times are Unix
times in microseconds, and are made to rise strictly, so that no engine has a tie to order.
"""

import contextlib
import csv
import io
import itertools
import os
import sys
import time
import unittest
from collections.abc import Iterator
from types import CodeType, FrameType

# Modules whose tests need no network, and which are mostly written in Python.
MODULES = (
    "argparse email pathlib tarfile zipfile configparser fractions statistics difflib "
    "textwrap tokenize ast ipaddress optparse pprint enum dataclasses typing "
    "collections functools calendar strptime urlparse htmlparser minidom plistlib "
    "shlex gettext inspect re pickletools pickle decimal datetime"
)


def tests_in(suite: unittest.TestSuite) -> Iterator[unittest.TestCase]:
    """The tests of `suite`, at any depth."""
    for member in suite:
        if isinstance(member, unittest.TestSuite):
            yield from tests_in(member)
        else:
            yield member


def trace(test: unittest.TestCase) -> list[tuple[int, CodeType]]:
    """Runs `test` with its fixtures, and gives the time and the code of each call."""
    calls: list[tuple[int, CodeType]] = []

    def on_event(frame: FrameType, event: str, _: object) -> None:
        if event == "call":
            calls.append((time.time_ns() // 1000, frame.f_code))

    chatter = io.StringIO()
    with contextlib.redirect_stdout(chatter), contextlib.redirect_stderr(chatter):
        sys.setprofile(on_event)
        try:
            unittest.TestSuite([test]).run(unittest.TestResult())
        finally:
            sys.setprofile(None)
    return calls


def events() -> Iterator[tuple[int, str, str]]:
    """The time, the test and the function of every call."""
    clock = 0
    for module in MODULES.split():
        suite = unittest.defaultTestLoader.loadTestsFromName(f"test.test_{module}")
        for test in tests_in(suite):
            key = test.id()
            for micros, code in trace(test):
                clock = max(clock + 1, micros)
                name = getattr(code, "co_qualname", code.co_name)
                yield clock, key, f"{os.path.basename(code.co_filename)}:{name}"


def main() -> None:
    """Writes the table."""
    count, path = int(sys.argv[1]), sys.argv[2]
    with open(path, "w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["time", "user", "page"])
        table.writerows(itertools.islice(events(), count))


if __name__ == "__main__":
    main()
