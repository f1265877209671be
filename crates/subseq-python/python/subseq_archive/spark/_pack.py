"""Packs each partition of a data frame into one archive."""

import itertools
import json
import os
import shutil
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import StringType

from .. import _log, _options
from .._native import AllSkippedError, LogWarning
from .._options import Field, Reading, Size
from . import _folder, _tasks


def pack(
    frame: DataFrame,
    folder: str | os.PathLike[str],
    *,
    event: Field,
    by: Field,
    time: Field | None = None,
    order: Field | None = None,
    partitions: int | None = None,
    time_format: str | None = None,
    time_zone: str | None = None,
    memory: Size | None = None,
    force: bool = False,
) -> None:
    """Shuffles `frame` by key into `partitions`, and packs each within `memory`.

    A key's events are in order of `time`, then of `order`, and then of their names.
    By default there are as many partitions as `spark.sql.shuffle.partitions` says.
    """
    if time is None and order is None:
        raise ValueError(
            "the rows of a data frame have no order of their own; give time or order"
        )
    count = _options.number("partitions", partitions, least=1) or int(
        frame.sparkSession.conf.get("spark.sql.shuffle.partitions") or 200
    )
    events, keys, times, orders = (
        _columns(frame, field) for field in (event, by, time, order)
    )
    if not events or not keys:
        raise ValueError("event and by must each name a column")
    # Spark then partitions by the very strings that are the archives' keys.
    kept = {name: _column(name).cast("string") for name in events + keys}
    kept.update({name: _column(name) for name in times + orders})
    # Times in text need not sort as instants do. The packer sorts by those, and keeps this order among ties.
    instants = (
        times
        if len(times) == 1
        and not isinstance(frame.schema[times[0]].dataType, StringType)
        else []
    )
    ordering = [_column(name) for name in keys + instants + orders]
    ordering += [_column(name).cast("string") for name in events + times]
    names = list(dict.fromkeys(events + keys + times))
    rows = (
        frame.select([column.alias(name) for name, column in kept.items()])
        .repartition(count, *(_column(name).cast("string") for name in keys))
        .sortWithinPartitions(*ordering)
        # mapInArrow cannot take every name, so the tasks put them back.
        .select([_column(name).alias(f"c{at}") for at, name in enumerate(names)])
    )
    reading = Reading(
        event=events,
        by=keys,
        time=times or None,
        time_format=time_format,
        time_zone=time_zone,
    )
    nothing = pa.table({name: pa.array([], pa.string()) for name in names})
    # A wrong option fails here, and not in every task.
    _log.open(nothing, memory=memory, **reading)

    attempts = _folder.begin(_folder.locate(folder), force)
    try:
        task = partial(
            _pack_part, names=names, attempts=attempts, reading=reading, memory=memory
        )
        reports = [
            json.loads(row.report)
            for row in rows.mapInArrow(task, _tasks.REPORT).collect()
        ]
        accepted = {
            report["file"]: _folder.Part(**report["part"])
            for report in reports
            if report["part"]
        }
        messages = [message for report in reports for message in report["warnings"]]
        if reports and not accepted:
            raise AllSkippedError(messages[0])
        if not accepted:
            _log.pack(nothing, attempts / "empty", **reading)
            accepted["empty"] = _folder.describe(attempts / "empty", _name(0), 0)
        _folder.finish(attempts, accepted, bool(times))
    finally:
        shutil.rmtree(attempts, ignore_errors=True)
    if messages:
        more = (
            f" (and {len(messages) - 1} more warnings from the parts)"
            if len(messages) > 1
            else ""
        )
        warnings.warn(messages[0] + more, LogWarning, stacklevel=2)


def _pack_part(
    batches: Iterable[Any],
    names: list[str],
    attempts: Path,
    reading: Reading,
    memory: Size | None,
) -> Iterator[Any]:
    """Each attempt writes a file of its own. Only that of the one that Spark accepts becomes a part."""
    rest = (pa.record_batch(batch.columns, names=names) for batch in batches)
    first = next(rest, None)
    if first is None:
        return
    rows = 0

    def counted() -> Iterator[Any]:
        nonlocal rows
        for batch in itertools.chain([first], rest):
            rows += batch.num_rows
            yield batch

    task = _tasks.context()
    path = attempts / f"{task.partitionId()}-{task.taskAttemptId()}"
    table = pa.RecordBatchReader.from_batches(first.schema, counted())
    try:
        _, told = _tasks.with_warnings(
            lambda: _log.pack(
                table, path, memory=memory, threads=task.cpus(), **reading
            )
        )
    except AllSkippedError as error:
        # Null keys all come to one partition, which may have no others.
        yield _tasks.report({"part": None, "warnings": [str(error)]})
        return
    part = _folder.describe(path, _name(task.partitionId()), rows)
    yield _tasks.report({"file": path.name, "part": asdict(part), "warnings": told})


def _name(partition: int) -> str:
    return f"part-{partition:06}.slp"


def _columns(frame: DataFrame, field: Field | None) -> list[str]:
    """A column of exactly that name wins over several with commas between them."""
    if isinstance(field, str):
        field = (
            [field]
            if field in frame.columns
            else [name.strip() for name in field.split(",")]
        )
    for name in field or []:
        if name not in frame.columns:
            raise ValueError(
                f"there is no column {name!r}; the columns are {frame.columns}"
            )
    return list(field or [])


def _column(name: str) -> Column:
    """The column of that name, whatever dots it has."""
    return sql.col("`" + name.replace("`", "``") + "`")
