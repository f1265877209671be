"""No key is in two parts, whatever plan the frame comes from."""

import json
from contextlib import contextmanager

import pytest
import subseq_archive as sa
from pyspark.errors import PythonException
from pyspark.sql import Window
from pyspark.sql import functions as sql
from subseq_archive import spark

FIELDS = {"event": "page", "by": "user", "time": "time", "time_format": "unix"}
USERS = 20


@contextmanager
def configured(session, settings):
    for name, value in settings.items():
        session.conf.set(name, value)
    try:
        yield
    finally:
        for name in settings:
            session.conf.unset(name)
        session.catalog.clearCache()


def visits(session):
    """Each of the two input partitions has rows of every user."""
    return session.range(400, numPartitions=2).select(
        (sql.col("id") % USERS).alias("user"),
        sql.lit("home").alias("page"),
        sql.col("id").alias("time"),
    )


def users(session):
    return session.range(USERS, numPartitions=2).select(sql.col("id").alias("user"))


def joined(session):
    return visits(session).join(users(session), "user")


def joined_on_a_hash(session):
    left, right = visits(session), users(session)
    return left.join(right, sql.xxhash64(left.user) == sql.xxhash64(right.user), "semi")


def windowed(session):
    rank = sql.row_number().over(Window.partitionBy("user").orderBy("time"))
    return visits(session).withColumn("time", rank)


def united(session):
    return joined(session).union(joined(session).withColumn("page", sql.lit("cart")))


def cached(session):
    return joined(session).cache()


def bucketed(session):
    table = visits(session).write.bucketBy(3, "user")
    table.saveAsTable("bucketed", mode="ignore")
    return session.table("bucketed")


def bucketed_and_joined(session):
    return bucketed(session).join(users(session), "user")


@pytest.mark.parametrize("adaptive", [True, False])
@pytest.mark.parametrize(
    "plan",
    [
        joined,
        joined_on_a_hash,
        windowed,
        united,
        cached,
        bucketed,
        bucketed_and_joined,
    ],
)
def test_each_key_is_in_one_part(session, tmp_path, plan, adaptive):
    settings = {
        "spark.sql.adaptive.enabled": adaptive,
        # A join is planned with shuffles, and turns into a broadcast of the users as it runs.
        "spark.sql.autoBroadcastJoinThreshold": -1,
        "spark.sql.adaptive.autoBroadcastJoinThreshold": "4KB",
        # So few rows would otherwise all come to one partition.
        "spark.sql.adaptive.coalescePartitions.enabled": False,
        "spark.sql.optimizer.canChangeCachedPlanOutputPartitioning": True,
    }
    with configured(session, settings):
        spark.pack(plan(session), tmp_path, **FIELDS)
    keys = [
        int(key)
        for part in tmp_path.glob("*.slp")
        for key in sa.open(part).funnel([""], regex=True, reached=1).to_pydict()["key"]
    ]
    assert sorted(keys) == list(range(USERS))


def test_a_task_refuses_the_keys_of_another(session, tmp_path, monkeypatch):
    frame = visits(session)
    monkeypatch.setattr(type(frame), "repartition", lambda self, *_: self)
    with pytest.raises(PythonException, match="the parts could share keys"):
        spark.pack(frame, tmp_path, **FIELDS)
    assert [path.name for path in tmp_path.iterdir()] == ["_UNFINISHED"]


def test_a_folder_whose_keys_were_not_checked_answers_and_can_be_checked(
    session, tmp_path
):
    def shared_keys():
        keys = spark.funnel(session, tmp_path, [""], regex=True, reached=1)
        return keys.count() - keys.distinct().count()

    spark.pack(visits(session), tmp_path, **FIELDS, partitions=1)
    manifest = json.loads((tmp_path / "_subseq.json").read_text())
    assert manifest.pop("keys_checked") is True
    (part,) = manifest["parts"]
    manifest["parts"].append(part | {"name": "part-000001.slp"})
    (tmp_path / "part-000001.slp").write_bytes((tmp_path / part["name"]).read_bytes())
    (tmp_path / "_subseq.json").write_text(json.dumps(manifest))
    assert shared_keys() == USERS
    assert sa.open(tmp_path).funnel(["home"]).to_pydict()["keys"] == [USERS]
    spark.pack(visits(session), tmp_path, **FIELDS, force=True)
    assert shared_keys() == 0
