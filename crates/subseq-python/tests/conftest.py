import os
import random
import subprocess
import sys
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pyarrow as pa
import pyspark
import pytest
from pyspark.sql import SparkSession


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


@pytest.fixture(scope="session")
def session(tmp_path_factory):
    """Real Spark, with two executors in processes of their own."""
    scratch = tmp_path_factory.mktemp("spark")
    os.environ.update(
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_HOSTNAME="localhost",
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_SCALA_VERSION="2.13",
        SPARK_LOCAL_DIRS=str(scratch),
        PYSPARK_PYTHON=sys.executable,
    )
    settings = {
        "spark.master": "local-cluster[2,1,1024]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "3",
        "spark.sql.warehouse.dir": str(scratch),
        "spark.sql.execution.arrow.maxRecordsPerBatch": "100",
    }
    with SparkSession.builder.config(map=settings).getOrCreate() as session:
        yield session
