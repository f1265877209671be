"""Asks a folder of parts. No key is in two parts, so their answers add up."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any, overload

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

from .. import _options
from .._log import Log
from .._options import Conditions, SparkConditions, Steps, Unpack
from . import _funnels
from ._parts import Folder, Parts, in_batches


@overload
def count(
    session: SparkSession,
    folder: Folder,
    steps: Steps,
    *,
    width: int | None = None,
    skip: int = 0,
    limit: int | None = None,
    **conditions: Unpack[SparkConditions],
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
    **conditions: Unpack[SparkConditions],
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
    **conditions: Unpack[SparkConditions],
) -> int | list[int]:
    """As `Log.count`, on a folder from `pack`."""
    which: dict[str, Any] = {
        "steps": None if steps is None else _options.in_order(steps),
        "patterns": None if patterns is None else _options.patterns(patterns),
        "width": width,
    }
    parts = Parts(session, folder, conditions)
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
    **conditions: Unpack[SparkConditions],
) -> DataFrame:
    """As `Log.find`. `first` and `last` count the rows of the parts in turn, as the command does.

    There is no `show`, since the parts hold no source.
    """
    names, parts = _options.in_order(steps), Parts(session, folder, conditions)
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
        return in_batches(pa.table(columns))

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
    breakdown: str | None = None,
    every: str | None = None,
    top: int | None = None,
    **conditions: Unpack[SparkConditions],
) -> DataFrame:
    """As `Log.funnel`. The counts are worked out at once, and lists of keys and breakdowns when they are used."""
    names, parts = _options.in_order(steps), Parts(session, folder, conditions)
    parts.rehearse(
        lambda log, given: log.funnel(
            names,
            times=times,
            reached=reached,
            dropped=dropped,
            breakdown=breakdown,
            every=every,
            top=top,
            **given,
        )
    )
    if reached is not None or dropped is not None:

        def keys(log: Log, _: int, given: Conditions) -> Iterable[Any]:
            found = pa.table(
                log.funnel(names, reached=reached, dropped=dropped, **given)
            )
            return in_batches(found.cast(pa.schema([("key", pa.string())])))

        return parts.ask(keys, "key string")
    if breakdown is not None or every is not None:
        return _funnels.by_group(parts, names, breakdown, every, top, times)

    counts = parts.add_up(
        lambda log, given: log.funnel(names, **given).to_pydict()["keys"]
    )
    rows: list[tuple[object, ...]] = [
        (name.decode(errors="replace"), keys)
        for name, keys in zip(names, counts, strict=True)
    ]
    if not times:
        return _frame(session, rows, "step string, keys long")
    found: dict[int, list[timedelta | None]] = {
        place: both
        for place, *both in _funnels.quantiles(parts, names, None, None).collect()
    }
    found[0] = [timedelta(0) if counts[0] else None] * 2
    rows = [(*row, *found.get(step, [None, None])) for step, row in enumerate(rows)]
    return _frame(
        session,
        rows,
        "step string, keys long, median interval day to second, p90 interval day to second",
    )


def _frame(
    session: SparkSession, rows: list[tuple[object, ...]], schema: str
) -> DataFrame:
    """A few `rows` as literals, which need no job to be shown."""
    structs = [sql.struct(*map(sql.lit, row)).cast(f"struct<{schema}>") for row in rows]
    return session.sql("select 1").select(sql.inline(sql.array(*structs)))
