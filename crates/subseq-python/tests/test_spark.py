"""Real Spark, with two executors in processes of their own, against one archive."""

import os
import shutil
import signal
import sys
from datetime import timedelta
from pathlib import Path

import pyarrow as pa
import pyspark
import pytest
import subseq_archive as sa
from pyspark.sql import functions as sql
from subseq_archive import spark
from subseq_archive.spark import _pack

FIELDS = {"event": "page", "by": "user", "time": "time"}
STEPS = ["home", "cart", "pay"]
HOUR = timedelta(hours=1)


@pytest.fixture(scope="module")
def frame(session, clicks):
    return session.createDataFrame(clicks).repartition(4)


@pytest.fixture(scope="module")
def folder(frame, tmp_path_factory):
    folder = tmp_path_factory.mktemp("packed") / "parts"
    spark.pack(frame, folder, **FIELDS, order="seq", partitions=5)
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def less_rows(table):
    """Rows are numbered by part, and keys come in the order of the parts."""
    return sorted(
        tuple(row.values())
        for row in pa.table(table).drop_columns(["first", "last"]).to_pylist()
    )


@pytest.mark.parametrize(
    "conditions",
    [
        {},
        {"within": HOUR, "without": "help"},
        {
            "since": "2025-03-01T01:00Z",
            "hop_within": [HOUR, None],
            "not_between": {2: "home"},
        },
    ],
)
def test_answers_are_those_of_one_archive(session, clicks, folder, conditions):
    one = sa.open(clicks, **FIELDS)
    assert (
        spark.count(session, folder, STEPS, **conditions)
        == one.count(STEPS, **conditions)
        > 0
    )
    found = spark.find(session, folder, STEPS, **conditions).toArrow()
    assert less_rows(found) == less_rows(one.find(STEPS, **conditions))
    assert found.to_pydict() == sa.open(folder).find(STEPS, **conditions).to_pydict()
    funnel = spark.funnel(session, folder, STEPS, times=True, **conditions).toArrow()
    assert funnel.to_pydict() == one.funnel(STEPS, times=True, **conditions).to_pydict()


def test_the_other_answers_are_too(session, clicks, folder):
    one = sa.open(clicks, **FIELDS)
    assert spark.count(session, folder, patterns=[STEPS, "pay"], width=5) == one.count(
        patterns=[STEPS, "pay"], width=5
    )
    assert (
        spark.count(session, folder, STEPS, skip=9, limit=10**6) == one.count(STEPS) - 9
    )
    dropped = spark.funnel(session, folder, STEPS, dropped=2).collect()
    assert sorted(row.key for row in dropped) == sorted(
        one.funnel(STEPS, dropped=2).to_pydict()["key"]
    )
    page = spark.find(session, folder, STEPS, skip=70, limit=60).toArrow()
    assert (
        page.to_pydict() == sa.open(folder).find(STEPS, skip=70, limit=60).to_pydict()
    )
    with pytest.warns(sa.LogWarning, match='no event matches "crat"'):
        assert spark.funnel(session, folder, ["home", "crat"]).collect()[
            1
        ].asDict() == {"step": "crat", "keys": 0}


def test_the_command_reads_the_folder_and_no_key_is_in_two_parts(
    clicks, folder, subseq
):
    assert subseq("count", folder, *STEPS) == [
        [str(sa.open(clicks, **FIELDS).count(STEPS))]
    ]
    parts = list(folder.glob("*.slp"))
    keys = [
        key
        for part in parts
        for (key,) in subseq("funnel", part, "-E", "", "--reached=1")
    ]
    assert len(parts) == 5
    assert sorted(keys) == sorted(clicks["user"].unique().to_pylist())


def test_with_no_order_ties_go_by_name_and_a_rerun_is_the_same(
    session, frame, clicks, tmp_path
):
    spark.pack(frame, tmp_path, **FIELDS)
    first = contents(tmp_path)
    spark.pack(frame.orderBy(sql.rand(1)), tmp_path, **FIELDS, force=True)
    assert contents(tmp_path) == first
    by_name = sa.open(clicks.sort_by("page"), **FIELDS).count(STEPS)
    assert (
        spark.count(session, tmp_path, STEPS)
        == by_name
        != sa.open(clicks, **FIELDS).count(STEPS)
    )


def sabotage(monkeypatch, note, harm):
    """The first attempt at partition 2 does `harm`, and leaves a `note`."""
    pack_part = _pack._pack_part

    def task(batches, **more):
        context = pyspark.TaskContext.get()
        if context.partitionId() != 2 or note.exists():
            return pack_part(batches, **more)
        note.touch()
        return harm(pack_part, batches, more)

    monkeypatch.setattr(_pack, "_pack_part", task)


def harms():
    """Local functions, so that they are sent to the executors whole."""

    def fail_after_writing(pack_part, batches, more):
        yield from pack_part(batches, **more)
        raise OSError("this attempt fails")

    def end_the_executor_midway(pack_part, batches, more):
        def parent(process):
            return int(
                Path(f"/proc/{process}/stat").read_text().rsplit(")")[-1].split()[1]
            )

        def cut():
            yield next(batches)
            yield next(batches)
            # This worker's daemon is a child of the executor that the test started.
            executor = parent(os.getppid())
            assert (
                b"CoarseGrainedExecutorBackend"
                in Path(f"/proc/{executor}/cmdline").read_bytes()
            )
            os.kill(executor, signal.SIGKILL)
            yield from batches

        return pack_part(cut(), **more)

    linux = pytest.mark.skipif(
        sys.platform != "linux", reason="it finds the executor in /proc"
    )
    return [
        pytest.param(fail_after_writing, 0),
        pytest.param(end_the_executor_midway, 1, marks=linux),
    ]


@pytest.mark.parametrize(("harm", "lost"), harms())
def test_a_task_that_is_run_again_leaves_the_same_parts(
    session, frame, folder, tmp_path, monkeypatch, harm, lost
):
    def executors():
        ids = session.sparkContext._jsc.sc().getExecutorIds()
        return {ids.apply(place) for place in range(ids.size())}

    before = executors()
    sabotage(monkeypatch, tmp_path / "harmed", harm)
    spark.pack(frame, tmp_path / "parts", **FIELDS, order="seq", partitions=5)
    assert (tmp_path / "harmed").exists()
    assert len(before - executors()) == lost
    assert contents(tmp_path / "parts") == contents(folder)
    assert spark.count(session, tmp_path / "parts", STEPS) == sa.open(folder).count(
        STEPS
    )


def test_a_job_that_fails_leaves_a_new_folder_refused_and_an_old_one_whole(
    session, frame, folder, tmp_path, subseq
):
    broken = frame.withColumn(
        "page",
        sql.when(sql.col("seq") == 7, sql.raise_error("no")).otherwise(sql.col("page")),
    )
    shutil.copytree(folder, tmp_path / "old")
    for name in ("new", "old"):
        with pytest.raises(Exception, match="USER_RAISED_EXCEPTION"):
            spark.pack(broken, tmp_path / name, **FIELDS, force=True)
    assert contents(tmp_path / "old") == contents(folder)
    with pytest.raises(sa.Error, match="has not finished"):
        spark.count(session, tmp_path / "new", STEPS)
    with pytest.raises(RuntimeError, match="has not finished"):
        subseq("count", tmp_path / "new", *STEPS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda at: (at / "_subseq.json").unlink(), "may share keys"),
        (lambda at: (at / "_subseq.json").write_text("{}"), "is damaged"),
        (lambda at: (at / "part-000001.slp").unlink(), "part-000001.slp is missing"),
        (
            lambda at: shutil.copy(at / "part-000001.slp", at / "more.slp"),
            "more.slp .* may share keys",
        ),
        (
            lambda at: shutil.copy(at / "part-000001.slp", at / "part-000002.slp"),
            "part-000002.slp has changed",
        ),
    ],
)
def test_a_folder_that_was_changed_is_refused(
    session, folder, tmp_path, change, message
):
    shutil.copytree(folder, tmp_path / "parts")
    change(tmp_path / "parts")
    with pytest.raises(sa.Error, match=message):
        spark.funnel(session, tmp_path / "parts", STEPS)


def test_mistakes_are_named_before_any_job(session, frame, folder, tmp_path):
    (tmp_path / "notes.txt").touch()
    for call, kind, message in [
        (lambda: spark.pack(frame, folder, **FIELDS), FileExistsError, "force=True"),
        (
            lambda: spark.pack(frame, tmp_path, **FIELDS, force=True),
            FileExistsError,
            "notes.txt is no part",
        ),
        (
            lambda: spark.pack(frame, "s3://bucket/parts", **FIELDS),
            ValueError,
            "no URL",
        ),
        (
            lambda: spark.pack(
                frame, tmp_path / "new", event="url", by="user", time="time"
            ),
            ValueError,
            "no column 'url'",
        ),
        (
            lambda: spark.pack(frame, tmp_path / "new", event="page", by="user"),
            ValueError,
            "give time or order",
        ),
        (
            lambda: spark.find(session, folder, STEPS, hop_span=[1, 2, 3]),
            sa.Error,
            "3 values",
        ),
    ]:
        with pytest.raises(kind, match=message):
            call()
    assert os.listdir(tmp_path) == ["notes.txt"]


def test_nulls_are_skipped_and_nothing_is_an_empty_log(session, tmp_path):
    frame = session.createDataFrame(
        [(1, 7, 2), (2, 7, 10), (None, 7, 5), (1, None, 1)], "`a.b` int, k long, n int"
    )
    with pytest.warns(sa.LogWarning, match="null"):
        spark.pack(frame, tmp_path / "some", event="a.b", by="k", order="n")
    assert [
        tuple(row)
        for row in spark.find(session, tmp_path / "some", [1, 2])
        .select("key")
        .collect()
    ] == [("7",)]
    spark.pack(frame.limit(0), tmp_path / "none", event="a.b", by="k", order="n")
    with pytest.warns(sa.LogWarning, match="no event matches"):
        assert spark.count(session, tmp_path / "none", [1, 2]) == 0


def test_a_dotted_name_is_a_column_or_else_a_field_of_a_structure(session, tmp_path):
    frame = session.createDataFrame(
        [
            (((at,), "ann"), (page,), "bob")
            for at, page in [(1741964402, "a"), (1741964401, "b")]
        ],
        "user struct<seen: struct<`at.s`: long>, id: string>, hit struct<page: string>, other string",
    )
    fields = {"event": "HIT.page", "by": "user.id", "time": "user.seen.at.s"}
    for key, source in [
        ("ann", frame),
        ("bob", frame.withColumnRenamed("other", "user.id")),
    ]:
        spark.pack(source, tmp_path / key, **fields, order="hit.page,user.id")
        assert sa.open(tmp_path / key).find(["b", "a"]).to_pydict()["key"] == [key]
    with pytest.raises(sa.Error, match="no column 'user.name'.*'user.id'"):
        spark.pack(frame, tmp_path / "no", **fields | {"by": "user.name"})


def test_values_are_named_as_without_spark(session, tmp_path):
    table = pa.table(
        {
            "event": [200.0, 404.0] * 3,
            "id": [b"\xff", b"\xff", b"\xfe", b"\xfe", None, None],
            "number": [12345678.0] * 2 + [float("nan")] * 4,
            "list": [["a"]] * 6,
            "time": range(1741964400, 1741964406),
        }
    )
    frame = session.createDataFrame(table)
    for key, skipped in [("id", 2), ("number", 4)]:
        fields = {"event": "EVENT", "by": key, "time": "time"}
        with pytest.warns(sa.LogWarning, match=f"skipped {skipped} "):
            one = sa.open(table, **fields)
        with pytest.warns(sa.LogWarning, match=f"skipped {skipped} of the rows"):
            spark.pack(frame, tmp_path / key, **fields)
        found = less_rows(sa.open(tmp_path / key).find([200, 404]))
        assert found and found == less_rows(one.find([200, 404]))
    with pytest.warns(sa.LogWarning, match="the range was read as"):
        assert spark.count(session, tmp_path / "id", [200], since="2030-01-01") == 0
    with pytest.raises(sa.Error, match="List"):
        spark.pack(frame, tmp_path / "no", event="event", by="list", time="time")
    with pytest.raises(ValueError, match="no year"):
        spark.pack(frame, tmp_path / "no", **fields, time_format="%b %-d %T")


def test_the_command_reads_the_parquet_that_spark_writes(
    frame, clicks, tmp_path, subseq
):
    frame.orderBy("seq").write.parquet(str(tmp_path / "log"))
    found = subseq(
        "count",
        tmp_path / "log",
        *STEPS,
        "--event=page",
        "--by=user",
        "--time=time",
        "--until=2025-03-01T02:00Z",
    )
    assert found == [
        [str(sa.open(clicks, **FIELDS).count(STEPS, until="2025-03-01T02:00Z"))]
    ]
