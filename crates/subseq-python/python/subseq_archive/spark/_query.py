"""Asks each part on an executor. No key is in two parts, so the answers add up."""

import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from itertools import accumulate
from typing import Any, overload

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

from .. import _log, _options
from .._log import Log
from .._native import LogWarning, NoTimesError
from .._options import Conditions, Steps, Unpack
from . import _folder, _tasks

Folder = str | os.PathLike[str]
# Given a part, how many rows come before it, and the conditions.
Question = Callable[[Log, int, Conditions], Iterable[Any]]


@overload
def count(
    session: SparkSession,
    folder: Folder,
    steps: Steps,
    *,
    width: int | None = None,
    skip: int = 0,
    limit: int | None = None,
    **conditions: Unpack[Conditions],
) -> int: ...


@overload
def count(
    session: SparkSession,
    folder: Folder,
    *,
    patterns: Iterable[Steps],
    width: int | None = None,
    skip: int = 0,
    limit: int | None = None,
    **conditions: Unpack[Conditions],
) -> list[int]: ...


def count(
    session: SparkSession,
    folder: Folder,
    steps: Steps | None = None,
    *,
    patterns: Iterable[Steps] | None = None,
    width: int | None = None,
    skip: int = 0,
    limit: int | None = None,
    **conditions: Unpack[Conditions],
) -> int | list[int]:
    """As `Log.count`, on a folder from `pack`."""
    which: dict[str, Any] = {
        "steps": None if steps is None else _options.in_order(steps),
        "patterns": None if patterns is None else _options.patterns(patterns),
        "width": width,
    }
    parts = _Parts(session, folder, conditions)
    parts.rehearse(
        lambda log, given: log.count(**which, skip=skip, limit=limit, **given)
    )

    def counts(log: Log, given: Conditions) -> list[int]:
        found: int | list[int] = log.count(**which, **given)
        return found if isinstance(found, list) else [found]

    totals = [max(total - skip, 0) for total in parts.add_up(counts)]
    totals = [total if limit is None else min(total, limit) for total in totals]
    return totals[0] if patterns is None else totals


def find(
    session: SparkSession,
    folder: Folder,
    steps: Steps,
    *,
    times: bool | None = None,
    skip: int = 0,
    limit: int | None = None,
    **conditions: Unpack[Conditions],
) -> DataFrame:
    """As `Log.find`. `first` and `last` count the rows of the parts in turn, as the command does.

    There is no `show`, since the parts hold no source.
    """
    names, parts = _options.in_order(steps), _Parts(session, folder, conditions)
    timed = parts.manifest.has_times if times is None else times
    parts.rehearse(
        lambda log, given: log.find(names, times=timed, skip=skip, limit=limit, **given)
    )
    most = None if limit is None else skip + limit
    _options.number("skip + limit", most or skip, most=2**31 - 1)

    def windows(log: Log, before: int, given: Conditions) -> Iterable[Any]:
        found = pa.table(log.find(names, times=timed, limit=most, **given))
        columns = {"key": found["key"].cast(pa.string())}
        columns.update({end: pc.add(found[end], before) for end in ("first", "last")})
        columns.update(
            {
                end: found[end].cast(pa.timestamp("us", "UTC"), safe=False)
                for end in found.column_names[3:]
            }
        )
        # A part has no more windows than rows, so these rise through the parts.
        columns["place"] = pa.array(range(before, before + len(found)), pa.int64())
        return _batches(pa.table(columns))

    schema = "key string, first long, last long" + (
        ", first_time timestamp, last_time timestamp" if timed else ""
    )
    frame = parts.ask(windows, schema + ", place long")
    if skip or limit is not None:
        frame = frame.orderBy("place").offset(skip)
    return (frame if limit is None else frame.limit(limit)).drop("place")


def funnel(
    session: SparkSession,
    folder: Folder,
    steps: Steps,
    *,
    times: bool = False,
    reached: int | None = None,
    dropped: int | None = None,
    **conditions: Unpack[Conditions],
) -> DataFrame:
    """As `Log.funnel`. The counts are worked out at once, and lists of keys when they are used."""
    names, parts = _options.in_order(steps), _Parts(session, folder, conditions)
    parts.rehearse(
        lambda log, given: log.funnel(
            names, times=times, reached=reached, dropped=dropped, **given
        )
    )
    if reached is not None or dropped is not None:

        def keys(log: Log, _: int, given: Conditions) -> Iterable[Any]:
            found = pa.table(
                log.funnel(names, reached=reached, dropped=dropped, **given)
            )
            return _batches(found.cast(pa.schema([("key", pa.string())])))

        return parts.ask(keys, "key string")

    counts = parts.add_up(
        lambda log, given: log.funnel(names, **given).to_pydict()["keys"]
    )
    rows: list[tuple[object, ...]] = [
        (name.decode(errors="replace"), keys)
        for name, keys in zip(names, counts, strict=True)
    ]
    if not times:
        return _frame(session, rows, "step string, keys long")
    found = _quantiles(parts, names)
    found[0] = [timedelta(0) if counts[0] else None] * 2
    rows = [(*row, *found.get(step, [None, None])) for step, row in enumerate(rows)]
    return _frame(
        session,
        rows,
        "step string, keys long, median interval day to second, p90 interval day to second",
    )


def _quantiles(
    parts: "_Parts", names: list[bytes]
) -> dict[int, list[timedelta | None]]:
    """By step from 0, the median and the 90th percentile. Those of the parts would not add up to them."""

    def durations(log: Log, _: int, given: Conditions) -> Iterator[Any]:
        for step in range(1, len(names)):
            found = pa.table(
                log.find(names[: step + 1], times=True, **_for_prefix(given, step))
            )
            ends = [
                found[end].cast(pa.timestamp("us", "UTC"), safe=False).cast(pa.int64())
                for end in ("last_time", "first_time")
            ]
            windows = pa.table({"key": found["key"], "micros": pc.subtract(*ends)})
            firsts = windows.group_by("key", use_threads=False).aggregate(
                [("micros", "first")]
            )["micros_first"]
            yield from _batches(
                pa.table({"step": pa.repeat(step, len(firsts)), "micros": firsts})
            )

    ranked = [
        sql.expr(f"percentile_disc({share}) within group (order by micros)")
        for share in (0.5, 0.9)
    ]
    rows = (
        parts.ask(durations, "step long, micros long")
        .groupBy("step")
        .agg(*ranked)
        .collect()
    )
    return {
        step: [timedelta(microseconds=int(micros)) for micros in both]
        for step, *both in rows
    }


def _for_prefix(given: Conditions, hops: int) -> Conditions:
    """The conditions on the first `hops` hops."""
    shorter: Any = {**given, "disjoint": False}
    for name in ("hop_within", "hop_span"):
        if isinstance(shorter.get(name), list):
            shorter[name] = shorter[name][:hops]
    forbidden = given.get("not_between") or {}
    shorter["not_between"] = {
        step: events for step, events in forbidden.items() if step <= hops
    }
    result: Conditions = shorter
    return result


def _gist(message: str) -> str:
    """A warning without the nearest names or the log's times, which differ from part to part."""
    return message.split('"; ')[0].split(", and the log's times")[0].rstrip('"')


def _batches(table: Any) -> list[Any]:
    batches: list[Any] = table.to_batches(max_chunksize=1 << 16)
    return batches


def _frame(
    session: SparkSession, rows: list[tuple[object, ...]], schema: str
) -> DataFrame:
    """A few `rows` as literals, which need no job to be shown."""
    structs = [sql.struct(*map(sql.lit, row)).cast(f"struct<{schema}>") for row in rows]
    return session.sql("select 1").select(sql.inline(sql.array(*structs)))


class _Parts:
    """The parts of a folder that may be asked."""

    def __init__(
        self, session: SparkSession, folder: Folder, conditions: Conditions
    ) -> None:
        self.session = session
        self.folder = _folder.locate(folder)
        self.manifest = _folder.read(self.folder)
        # Each part reads them again, so an iterator will not do.
        listed: Any = {
            name: list(value)
            if isinstance(value, Iterable)
            and name in ("without", "hop_within", "hop_span")
            and not isinstance(value, str | bytes)
            else value
            for name, value in conditions.items()
        }
        self.conditions: Conditions = listed

    def rehearse(self, question: Callable[[Log, Conditions], object]) -> None:
        """Asks a log of one event, so that a wrong option fails here and not in every task."""
        time = "time" if self.manifest.has_times else None
        table = pa.table(
            {"event": ["x"], "key": ["x"], "time": pa.array([0], pa.timestamp("s"))}
        )
        log = _log.open(table, event="event", by="key", time=time)
        given = self.conditions.copy()
        # Only the parts know how their times are written.
        if isinstance(given.get("since"), str):
            given["since"] = "0001-01-01"
        if isinstance(given.get("until"), str):
            given["until"] = "9999-01-01"
        try:
            _tasks.with_warnings(lambda: question(log, given))
        except NoTimesError:
            raise NoTimesError(
                f"{self.folder}: the query needs times, and the folder was packed with none"
            ) from None

    def ask(self, question: Question, schema: str) -> DataFrame:
        """The batches that `question` gives for each part, in the order of the parts."""
        folder, parts, conditions = self.folder, self.manifest.parts, self.conditions
        before = [0, *accumulate(part.rows for part in parts)]

        def answer(number: int) -> list[Any]:
            given = conditions.copy()
            given["threads"] = given.get("threads") or _tasks.context().cpus()
            log = _log.open(_folder.check(folder, parts[number]))
            return _tasks.with_warnings(
                lambda: list(question(log, before[number], given))
            )[0]

        def task(batches: Iterable[Any]) -> Iterator[Any]:
            for batch in batches:
                for number in batch["id"].to_pylist():
                    yield from answer(number)

        tasks = min(len(parts), self.session.sparkContext.defaultParallelism)
        return self.session.range(len(parts), numPartitions=tasks).mapInArrow(
            task, schema
        )

    def add_up(self, question: Callable[[Log, Conditions], list[int]]) -> list[int]:
        """The sums of the parts' numbers. It gives the warnings that all parts give."""

        def reported(log: Log, _: int, given: Conditions) -> Iterable[Any]:
            return [_tasks.report(_tasks.with_warnings(lambda: question(log, given)))]

        reports = [
            json.loads(row.report)
            for row in self.ask(reported, _tasks.REPORT).collect()
        ]
        gists = [set(map(_gist, told)) for _, told in reports]
        for message in reports[0][1]:
            if all(_gist(message) in gist for gist in gists):
                warnings.warn(
                    message.replace("the log's times", "the first part's times"),
                    LogWarning,
                    stacklevel=3,
                )
        return [
            sum(numbers)
            for numbers in zip(*(numbers for numbers, _ in reports), strict=True)
        ]
