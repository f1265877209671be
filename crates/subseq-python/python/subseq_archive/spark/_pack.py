"""Packs each partition of a data frame into one archive."""

import itertools
import json
import os
import re
import shutil
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql.types import StringType

from .. import _log, _options
from .._native import AllSkippedError, LogWarning
from .._options import Field, Reading, Size
from . import _columns, _folder, _shuffle, _tasks


def pack(
    frame: DataFrame,
    folder: str | os.PathLike[str],
    *,
    event: Field,
    by: Field,
    time: Field | None = None,
    order: Field | None = None,
    keep: Field | None = None,
    partitions: int | None = None,
    time_format: str | None = None,
    time_zone: str | None = None,
    memory: Size | None = None,
    force: bool = False,
) -> None:
    """Shuffles `frame` by key into `partitions`, and packs each within `memory`.

    A key's events are in order of `time`, then of `order`, and then of their names.
    The columns in `keep` are stored too, for conditions and breakdowns.
    By default there are as many partitions as `spark.sql.shuffle.partitions` says.
    """
    if time is None and order is None:
        raise ValueError(
            "the rows of a data frame have no order of their own; give time or order"
        )
    count = _options.number("partitions", partitions, least=1) or int(
        frame.sparkSession.conf.get("spark.sql.shuffle.partitions") or 200
    )
    events, keys, times, orders, fields = (
        _columns.named(frame.schema, field) for field in (event, by, time, order, keep)
    )
    if not events or not keys:
        raise ValueError("event and by must each name a column")
    if _lacks_year(time_format or ""):
        raise ValueError(
            "times with no year are dated by the order of the rows, and a data frame has none; add the year"
        )
    # Times in text need not sort as instants do. The packer sorts by those, and keeps this order among ties.
    instants = (
        times if len(times) == 1 and not isinstance(times[0].kind, StringType) else []
    )
    ordering = [found.column for found in keys + instants + orders]
    ordering += [found.column.cast("string") for found in events + times + fields]
    read = {found.name: found.column for found in events + keys + times + fields}
    names = list(read)
    # mapInArrow cannot take every name, so the tasks put them back.
    columns = [column.alias(f"c{at}") for at, column in enumerate(read.values())]
    reading = Reading(
        event=[found.name for found in events],
        by=[found.name for found in keys],
        time=[found.name for found in times] or None,
        time_format=time_format,
        time_zone=time_zone,
    )
    kept = list(dict.fromkeys(found.name for found in fields))
    nothing = frame.select(columns).limit(0).toArrow().rename_columns(names)
    # A wrong option or type fails here, and not in every task.
    _log.open(nothing, keep=kept, memory=memory, **reading)
    rows = _shuffle.by_key(
        frame,
        count,
        keys=[found.column for found in keys],
        order=ordering,
        kept=columns,
    )

    attempts = _folder.begin(_folder.locate(folder), force)
    try:
        task = partial(
            _pack_part,
            names=names,
            attempts=attempts,
            reading=reading,
            kept=kept,
            memory=memory,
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
            _log.pack(nothing, attempts / "empty", keep=kept, **reading)
            accepted["empty"] = _folder.describe(attempts / "empty", _name(0), 0)
        _folder.finish(attempts, accepted, bool(times), kept)
    finally:
        shutil.rmtree(attempts, ignore_errors=True)
    for message in _joined(messages):
        warnings.warn(message, LogWarning, stacklevel=2)


def _lacks_year(pattern: str) -> bool:
    fields = set(re.findall(r"%[-_^#.:\d]*(.)", pattern))
    return bool(fields & set("bBhjm")) and not fields & set("cCDFgGsxyY")


def _joined(messages: list[str]) -> list[str]:
    """One of the parts' warnings of each kind, with the skipped records added up."""
    skipped, kinds = 0, dict[str, str]()
    for message in messages:
        if found := re.search(
            r"skipped (\d+) record.* at the table:\d+: (.*)", message
        ):
            skipped += int(found[1])
            kinds["skipped"] = f"skipped {skipped} of the rows; of one, {found[2]}"
        else:
            kinds.setdefault(re.sub(r'\d+|".*"', "", message), message)
    return list(kinds.values())


def _pack_part(
    batches: Iterable[Any],
    names: list[str],
    attempts: Path,
    reading: Reading,
    kept: list[str],
    memory: Size | None,
) -> Iterator[Any]:
    """Each attempt writes a file of its own. Only that of the one that Spark accepts becomes a part."""
    task = _tasks.context()
    rest = (
        pa.record_batch(_shuffle.checked(batch, task.partitionId()), names=names)
        for batch in batches
    )
    first = next(rest, None)
    if first is None:
        return
    rows = 0

    def counted() -> Iterator[Any]:
        nonlocal rows
        for batch in itertools.chain([first], rest):
            rows += batch.num_rows
            yield batch

    path = attempts / f"{task.partitionId()}-{task.taskAttemptId()}"
    table = pa.RecordBatchReader.from_batches(first.schema, counted())
    try:
        _, told = _tasks.with_warnings(
            lambda: _log.pack(
                table, path, keep=kept, memory=memory, threads=task.cpus(), **reading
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
