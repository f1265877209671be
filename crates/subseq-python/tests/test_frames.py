"""Which columns of a pandas or Polars frame are read."""

import uuid

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import subseq_archive as sa
from subseq_archive import _options, _tables

KEY = str(uuid.UUID(int=7))


@pytest.fixture
def objects():
    """The two keys are equal, and at different addresses."""
    keys = pl.Series([uuid.UUID(KEY), uuid.UUID(KEY)], dtype=pl.Object)
    return pl.DataFrame({"page": ["a", "b"], "User": keys})


@pytest.mark.parametrize(
    "fields",
    [
        {"event": "page", "by": "User"},
        {"event": "page", "by": ["page", "user"]},
        {"event": "user"},
        {"event": "page", "time": " user"},
    ],
)
def test_polars_objects_are_refused(objects, fields, tmp_path):
    for source in [lambda: objects, objects.lazy().collect_batches]:
        with pytest.raises(sa.Error, match="'User' is of Polars' type Object"):
            sa.open(source(), **fields)
        with pytest.raises(sa.Error, match="'User' is of Polars' type Object"):
            sa.pack(source(), tmp_path / "log.slp", **fields)


@pytest.mark.filterwarnings("error")
def test_polars_objects_may_be_converted_or_left_unread(objects):
    as_advised = pl.col("User").map_elements(format, return_dtype=pl.String)
    for frame, by in [
        (objects.with_columns(as_advised), "User"),
        (objects.with_columns(user=pl.lit(KEY)), "user"),
    ]:
        for source in [frame, frame.lazy().collect_batches()]:
            found = sa.open(source, event="page", by=by).find(["a", "b"])
            assert found.to_pydict()["key"] == [KEY]


def test_eight_bytes_from_another_library_are_a_value():
    table = pa.table({"e": ["a", "b"], "k": pa.array([bytes(8)] * 2, pa.binary(8))})
    assert sa.open(table, event="e", by="k").count(["a", "b"]) == 1


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize(
    ("by", "kept"),
    [
        ("user.id", "user"),
        ("USER.id,z", "user z"),
        ("user.name", "user.name"),
        ("user.name.first", "user user.name"),
    ],
)
def test_a_dotted_name_keeps_its_column_or_else_its_structure(library, by, kept):
    frame = library.DataFrame(
        {"e": ["a"], "user": [{"id": 1}], "user.name": [{"first": "x"}], "z": [0]}
    )
    with _tables.stream(frame, _options.reading({"event": "e", "by": by})) as stream:
        assert stream.column_names == ["e", *kept.split()]
