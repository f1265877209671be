"""Runs Spark on all the cores of this machine, with and without the package `subseq_archive`.

Each line of input is `pack PARTS`, `funnel MILLIS STEP...` or a statement of SQL. Each line of
output is the seconds that it took, and then the values of its result, with tabs between them.
"""

import importlib
import os
import sys
import time
from datetime import timedelta

from pyspark.sql import SparkSession


def start() -> SparkSession:
    """With as many shuffle partitions as cores. The default of 200 is slower on one machine."""
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    settings: dict[str, bool | float | int | str | None] = {
        "spark.master": "local[*]",
        "spark.driver.memory": "2g",
        "spark.local.dir": os.getcwd(),
        "spark.log.level": "ERROR",
        "spark.sql.parquet.compression.codec": "zstd",
        "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.shuffle.partitions": os.cpu_count(),
        "spark.ui.enabled": False,
        "spark.ui.showConsoleProgress": False,
    }
    return SparkSession.builder.config(map=settings).getOrCreate()


def run(session: SparkSession, line: str) -> list[object]:
    """The values of the result of one line."""
    ours = importlib.import_module("subseq_archive.spark")
    match line.split():
        case ["pack", parts]:
            fields = {"event": "page", "by": "user", "time": "time"}
            ours.pack(session.table("clicks"), "parts", partitions=int(parts), **fields)
            return []
        case ["funnel", millis, *steps]:
            within = timedelta(milliseconds=int(millis))
            found = ours.funnel(session, "parts", steps, within=within)
            return [keys for _, keys in found.collect()]
        case _:
            return [value for row in session.sql(line).collect() for value in row]


def main() -> None:
    """Answers until the input ends."""
    with start() as session:
        for line in sys.stdin:
            began = time.perf_counter()
            values = run(session, line)
            print(time.perf_counter() - began, *values, sep="\t", flush=True)


if __name__ == "__main__":
    main()
