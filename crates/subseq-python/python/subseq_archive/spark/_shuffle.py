"""Brings all the rows of a key to one task, and has the task check that they came."""

from typing import Any

import pyarrow.compute as pc
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql

from .._native import Error

_SALT = "subseq-archive"
# The column that tells a task which partition a row's key belongs to.
_PARTITION = "partition"


def by_key(
    frame: DataFrame,
    partitions: int,
    *,
    keys: list[Column],
    order: list[Column],
    kept: list[Column],
) -> DataFrame:
    """The `kept` columns, partitioned by `keys` and sorted by `order`, for `checked` to read.

    Spark drops a shuffle whose input is already partitioned by the same expressions, as after
    a join or a window on the key. Adaptive execution may then split those partitions all the
    same. No input is partitioned by a hash with our own salt, so a shuffle on that is kept.
    """
    salted = sql.xxhash64(sql.lit(_SALT), *keys)
    # This is how Spark's HashPartitioning numbers a row's partition.
    partition = sql.pmod(sql.hash(salted), sql.lit(partitions))
    return (
        frame.repartition(partitions, salted)
        .sortWithinPartitions(*order)
        .select(*kept, partition.alias(_PARTITION))
    )


def checked(batch: Any, partition: int) -> list[Any]:
    """The kept columns of a batch from `by_key`, if all its keys belong to `partition`.

    A key belongs to one partition. So if every task's batches pass, no key is in two parts.
    """
    columns: list[Any] = batch.columns
    *kept, partitions = columns
    strays = partitions.filter(pc.not_equal(partitions, partition))
    if len(strays):
        raise Error(
            f"Spark gave partition {partition} a key of partition {strays[0]}, so the parts could share keys; "
            "write the frame to a table, and pack what is read back from it"
        )
    return kept
