"""Finds the columns of a data frame, and the fields of its structures, as the packer does."""

from dataclasses import dataclass

from pyspark.sql import Column
from pyspark.sql import functions as sql
from pyspark.sql.types import DataType, StructType

from .._native import Error
from .._options import Field


@dataclass(frozen=True)
class Found:
    """A column, or a field within one. `path` leads to it from the column's name."""

    path: tuple[str, ...]
    kind: DataType

    @property
    def name(self) -> str:
        return ".".join(self.path)

    @property
    def column(self) -> Column:
        """Each name is quoted, since it may have dots of its own."""
        quoted = ("`" + name.replace("`", "``") + "`" for name in self.path)
        return sql.col(".".join(quoted))


def named(schema: StructType, field: Field | None) -> list[Found]:
    """What an option names. A whole name wins over several with commas between them."""
    if isinstance(field, str):
        is_whole = _find(schema, field) is not None
        field = [field] if is_whole else [name.strip() for name in field.split(",")]
    columns: list[Found] = []
    for name in field or []:
        found = _find(schema, name)
        if found is None:
            known = [column.name for level in _levels(schema) for column in level]
            raise Error(f"there is no column {name!r}; the columns are {known}")
        columns.append(found)
    return columns


def _find(schema: StructType, name: str) -> Found | None:
    """A column wins over a field of a structure, and then an exact name over one in another case."""
    for level in _levels(schema):
        exact = {column.name: column for column in level}
        any_case = {column.name.lower(): column for column in level}
        if found := exact.get(name) or any_case.get(name.lower()):
            return found
    return None


def _levels(schema: StructType) -> list[list[Found]]:
    """The columns, then the fields of those that are structures, and so on."""
    levels = [[Found((), schema)]]
    while below := [
        Found((*parent.path, field.name), field.dataType)
        for parent in levels[-1]
        if isinstance(parent.kind, StructType)
        for field in parent.kind.fields
    ]:
        levels.append(below)
    return levels[1:]
