"""Adds up the parts' funnels for each value and period, and ranks their durations."""

from collections.abc import Iterable
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as sql

from .. import _log
from .._log import Log
from .._options import Conditions
from ._parts import Parts, in_batches

_QUANTILES = {"median": 0.5, "p90": 0.9}


def by_group(
    parts: Parts,
    names: list[bytes],
    breakdown: str | None,
    every: str | None,
    top: int | None,
    times: bool,
) -> DataFrame:
    """The rows of `Log.funnel` with `breakdown` or `every`, in the same order."""
    labels = _labels(breakdown, every)

    def counts(log: Log, _: int, given: Conditions) -> Iterable[Any]:
        found = pa.table(log.funnel(names, breakdown=breakdown, every=every, **given))
        places = list(range(len(names))) * (len(found) // len(names))
        return _with_labels(
            found.append_column("place", pa.array(places, pa.int64())), labels, "keys"
        )

    rows = (
        parts.ask(counts, _schema(labels, "keys"))
        .groupBy(*labels, "place")
        .agg(sql.sum("keys").alias("keys"))
    )
    # No step has more keys than the first. Spark compares strings by their bytes, as the command does.
    rows = rows.withColumn("first", sql.max("keys").over(Window.partitionBy(*labels)))
    by_value = [] if breakdown is None else [sql.desc("first"), sql.asc("value")]
    if top is not None:
        rank = sql.dense_rank().over(
            Window.partitionBy(*labels[:-1], sql.lit(0)).orderBy(*by_value)
        )
        rows = rows.withColumn("rank", rank).where(sql.col("rank") <= top)
    steps = sql.array(*(sql.lit(name.decode(errors="replace")) for name in names))
    columns = [steps[sql.col("place").cast("int")].alias("step"), sql.col("keys")]
    if times:
        rows = rows.join(
            quantiles(parts, names, breakdown, every), [*labels, "place"], "left"
        )
        at_once = sql.when(sql.col("place") == 0, sql.make_dt_interval())
        columns += [at_once.otherwise(sql.col(name)).alias(name) for name in _QUANTILES]
    # The names of hours are out of order where the clocks go back.
    by_period = (
        [] if every is None else [sql.try_to_timestamp("period"), sql.asc("period")]
    )
    shown = [sql.nullif(sql.col(label), sql.lit("")).alias(label) for label in labels]
    return rows.orderBy(*by_period, *by_value, "place").select(*shown, *columns)


def quantiles(
    parts: Parts, names: list[bytes], breakdown: str | None, every: str | None
) -> DataFrame:
    """The `median` and `p90` of each step after the first, by its `place` from 0. Those of the parts would not add up to them."""
    labels = _labels(breakdown, every)

    def durations(log: Log, _: int, given: Conditions) -> Iterable[Any]:
        found = pa.table(_log.durations(log, names, breakdown, every, given))
        return _with_labels(found, labels, "micros")

    ranked = [
        sql.expr(
            f"interval 1 microsecond * cast(percentile_disc({share}) within group (order by micros) as long)"
        )
        .cast("interval day to second")
        .alias(name)
        for name, share in _QUANTILES.items()
    ]
    return (
        parts.ask(durations, _schema(labels, "micros"))
        .groupBy(*labels, "place")
        .agg(*ranked)
    )


def _labels(breakdown: str | None, every: str | None) -> list[str]:
    """The columns that tell the funnels apart."""
    return ["period"] * (every is not None) + ["value"] * (breakdown is not None)


def _schema(labels: list[str], number: str) -> str:
    return ", ".join(
        [*(f"{label} string" for label in labels), "place long", f"{number} long"]
    )


def _with_labels(table: Any, labels: list[str], number: str) -> list[Any]:
    """The rows of `table` in that `_schema`. A missing value becomes empty, since a join never matches nulls."""
    columns = {label: table[label].cast(pa.string()).fill_null("") for label in labels}
    return in_batches(
        pa.table(columns | {name: table[name] for name in ("place", number)})
    )
