"""Turns a caller's table or data frame into a stream for the native module."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from . import _shutdown
from ._native import Error, Stream


@contextmanager
def stream(
    table: Any, options: Mapping[str, object], kept: Sequence[str] = ()
) -> Iterator[Stream]:
    """The batches of `table`, to be read within the `with` block."""
    kinds = {
        (kind.__module__.split(".")[0], kind.__name__) for kind in type(table).__mro__
    }
    fields = [str(options[role] or "") for role in ("event", "by", "time")] + list(kept)
    with _shutdown.interrupt_at_exit() as interrupt:
        if kinds & {("pandas", "DataFrame"), ("polars", "DataFrame")}:
            table = _narrowed(table, fields)
        batches = Stream(table.__arrow_c_stream__(), interrupt)
        if any(library == "polars" for library, _ in kinds):
            _refuse_objects(batches, fields)
        yield batches


def _narrowed(frame: Any, fields: list[str]) -> Any:
    """A data frame less the columns that no option names, which Arrow may be unable to hold."""
    needed = _needed([str(column) for column in frame.columns], fields)
    if not needed or not all(needed):
        # The error will list all the columns.
        return frame
    kept = set().union(*needed)
    return frame[[column for column in frame.columns if str(column) in kept]]


def _refuse_objects(batches: Stream, fields: list[str]) -> None:
    """Polars exports an `Object` as its address, in fixed-size binary, which it uses for nothing else."""
    needed = set().union(*_needed(batches.column_names, fields))
    for name in batches.fixed_size_binary_columns:
        if name in needed:
            raise Error(
                f"the column {name!r} is of Polars' type Object, which gives addresses and not values; "
                f"convert it, as with pl.col({name!r}).map_elements(format, return_dtype=pl.String)"
            )


def _needed(columns: list[str], fields: list[str]) -> list[set[str]]:
    """For each name in `fields`, the columns that may hold it."""
    needed: list[set[str]] = []
    for field in map(str.strip, fields):
        if whole := _called(columns, field):
            needed.append(whole)
        elif field:
            needed += [_holding(columns, name.strip()) for name in field.split(",")]
    return needed


def _holding(columns: list[str], name: str) -> set[str]:
    """The column called `name`, or else those that may be a structure with that field."""
    parents = (name[:at].lower() for at, mark in enumerate(name) if mark == ".")
    return _called(columns, name) or {
        column for parent in parents for column in columns if column.lower() == parent
    }


def _called(columns: list[str], name: str) -> set[str]:
    """The column with exactly this name, or else those that have it in another case."""
    if name in columns:
        return {name}
    return {column for column in columns if column.lower() == name.lower()}
