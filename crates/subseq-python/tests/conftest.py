import os
import random
import subprocess
from datetime import datetime, timedelta, timezone

import pyarrow as pa
import pytest


@pytest.fixture(scope="session")
def clicks():
    """Rows in no order. Many times are tied, and `seq` tells those apart."""
    rng = random.Random(2014)
    start = datetime(2025, 3, 1, tzinfo=timezone.utc)
    rows = [
        {
            "page": rng.choice(["home", "home", "cart", "pay", "help", "té\t"]),
            "user": f"u{int(rng.random() ** 2 * 300)}",
            "time": start + timedelta(minutes=5 * rng.randrange(60)),
            "seq": seq,
        }
        for seq in range(3000)
    ]
    return pa.Table.from_pylist(rows)


@pytest.fixture(scope="session")
def subseq():
    """Runs the command, and returns the fields of its lines."""

    def run(*words):
        command = [os.environ.get("SUBSEQ", "subseq"), *map(str, words)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode > 1:
            raise RuntimeError(done.stderr)
        return [line.split("\t") for line in done.stdout.splitlines()]

    return run
