"""The command on the Parquet files of other writers. Spark's are tried beside Spark."""

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import subseq_archive as sa

ASK = "home cart pay --event page --by user --time time --within 1h --times".split()


def in_unit(table, unit, zone):
    return table.set_column(2, "time", table["time"].cast(pa.timestamp(unit, zone)))


WRITERS = {
    **{
        codec: lambda table, path, codec=codec: pq.write_table(
            table, path, compression=codec
        )
        for codec in ("none", "snappy", "gzip", "brotli", "lz4", "zstd")
    },
    "int96": lambda table, path: pq.write_table(
        table, path, use_deprecated_int96_timestamps=True
    ),
    "pages": lambda table, path: pq.write_table(
        table, path, data_page_version="2.0", row_group_size=99, use_dictionary=False
    ),
    "seconds": lambda table, path: pq.write_table(in_unit(table, "s", None), path),
    "nanos": lambda table, path: pq.write_table(
        in_unit(table, "ns", "Asia/Tokyo"), path
    ),
    "categories": lambda table, path: (
        table.to_pandas().astype({"page": "category"}).to_parquet(path)
    ),
    "duckdb": lambda table, path: duckdb.from_arrow(table).write_parquet(str(path)),
    "polars": lambda table, path: pl.from_arrow(table).write_parquet(path),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_a_file_answers_as_its_table_does(clicks, subseq, tmp_path, writer):
    sa.pack(clicks, tmp_path / "log.slp", event="page", by="user", time="time")
    WRITERS[writer](clicks, tmp_path / "log")
    assert (
        subseq("find", tmp_path / "log", *ASK)
        == subseq("find", tmp_path / "log.slp", *ASK)
        != []
    )


def test_a_partitioned_table_is_one_log(clicks, subseq, tmp_path):
    sa.pack(clicks, tmp_path / "log.slp", event="page", by="user", time="time")
    thirds = [3 * row // len(clicks) for row in range(len(clicks))]
    table = clicks.append_column("third", [thirds])
    pq.write_to_dataset(table, tmp_path / "table", ["third"], use_threads=False)
    assert (
        subseq("find", tmp_path / "table", *ASK)
        == subseq("find", tmp_path / "log.slp", *ASK)
        != []
    )


def test_a_page_that_fails_its_checksum_is_refused(clicks, subseq, tmp_path):
    pq.write_table(
        clicks, tmp_path / "log", compression="none", write_page_checksum=True
    )
    (tmp_path / "log").write_bytes(
        (tmp_path / "log").read_bytes().replace(b"help", b"cart", 1)
    )
    with pytest.raises(RuntimeError, match="damaged"):
        subseq("find", tmp_path / "log", *ASK)
