"""Filters, sessions and breakdowns: as the command gives them, and on Spark as on one archive."""

from datetime import timedelta

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import subseq_archive as sa
from subseq_archive import spark

FIELDS = {"event": "page", "by": "user", "time": "time"}
KEEP = ["browser", "seq"]
STEPS = ["home", "cart", "pay"]
GAP = timedelta(minutes=40)
CONDITIONS = {
    "where": ["browser!=bot"],
    "step_where": {2: "seq>500"},
    "hop_after": timedelta(0),
}
OPTIONS = "--where browser!=bot --step-where 2:seq>500 --hop-after 0s --session 40m"


@pytest.fixture(scope="module")
def wide(clicks):
    names = ["lynx", "lynx", "links", "bot", None, "é", "Z"]
    return clicks.append_column(
        "browser", pa.array([names[seq % 7] for seq in range(len(clicks))])
    )


@pytest.fixture(scope="module")
def folder(session, wide, tmp_path_factory):
    folder = tmp_path_factory.mktemp("packed") / "parts"
    spark.pack(session.createDataFrame(wide), folder, **FIELDS, order="seq", keep=KEEP)
    return folder


def test_a_breakdown_is_that_of_the_command(wide, subseq, tmp_path):
    path = tmp_path / "wide.parquet"
    pq.write_table(wide, path)
    reading = [f"--{role}={name}" for role, name in FIELDS.items()]
    expected = subseq(
        "funnel",
        path,
        *reading,
        *STEPS,
        *OPTIONS.split(),
        "--every=hour",
        "--breakdown=browser",
    )
    assert {"", "lynx"} < {row[1] for row in expected}
    for log in (
        sa.open(path, **FIELDS),
        sa.open(wide.to_pandas(), **FIELDS, keep="browser,seq"),
        sa.pack(wide, tmp_path / "wide.slp", **FIELDS, keep=KEEP),
    ):
        found = log.funnel(
            STEPS, **CONDITIONS, session=GAP, every="hour", breakdown="browser"
        )
        assert found.column_names == ["period", "value", "step", "keys"]
        assert [tuple(row.values()) for row in pa.table(found).to_pylist()] == [
            (period, value or None, step, int(keys))
            for period, value, _, keys, step in expected
        ]


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"where": "seq>1"}, sa.Error, "keep="),
        ({"where": "browser"}, sa.Error, "FIELD=TEXT"),
        ({"where": {"browser": "bot"}}, TypeError, "where must be a string"),
        ({"step_where": "browser=bot"}, TypeError, "must map"),
        ({"every": "year"}, ValueError, "hour, day, week or month"),
        ({"top": 1}, sa.Error, "breakdown="),
        ({"breakdown": "browser", "dropped": 1}, ValueError, "cannot be used"),
    ],
)
def test_a_mistake_names_its_cause(wide, keywords, kind, words):
    with pytest.raises(kind, match=words):
        sa.open(wide, **FIELDS, keep="browser").funnel(STEPS, **keywords)


@pytest.mark.parametrize(
    "grouping",
    [
        {"times": True},
        {"breakdown": "browser", "times": True},
        {"every": "hour"},
        {"breakdown": "browser", "every": "hour", "top": 2},
    ],
)
def test_the_parts_add_up_to_one_archive(session, wide, folder, grouping):
    one = sa.open(wide, **FIELDS, keep=KEEP).funnel(
        STEPS, **CONDITIONS, session=GAP, **grouping
    )
    parts = spark.funnel(
        session, folder, STEPS, **CONDITIONS, session_gap=GAP, **grouping
    )
    assert parts.toArrow().to_pydict() == one.to_pydict()


def test_a_field_that_was_not_kept_fails_on_the_driver(session, folder):
    with pytest.raises(sa.Error, match="keep=") as refusal:
        spark.count(session, folder, STEPS, where="page=home")
    assert str(folder) in str(refusal.value)
