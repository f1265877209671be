"""What the tasks of packing and of queries have in common."""

import json
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import pyarrow as pa
from pyspark import TaskContext

from .._native import LogWarning

T = TypeVar("T")

# The schema of a task that tells the driver something small.
REPORT = "report string"


def report(value: object) -> Any:
    """A batch of one row, with `value` as JSON."""
    return pa.record_batch({"report": [json.dumps(value)]})


def context() -> TaskContext:
    """That of the running task."""
    task = TaskContext.get()
    if task is None:
        raise RuntimeError("this runs only on an executor")
    return task


def with_warnings(work: Callable[[], T]) -> tuple[T, list[str]]:
    """What `work` returns, and what it warns of. On an executor, nobody would see that."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LogWarning)
        value = work()
    return value, [
        str(warning.message) for warning in caught if warning.category is LogWarning
    ]
