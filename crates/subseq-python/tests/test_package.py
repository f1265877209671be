"""The package against the command, and against a search in plain Python."""

import _thread
import itertools
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta, timezone
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pytest
import subseq_archive as sa

FIELDS = {"event": "page", "by": "user", "time": "time"}
STEPS = ["home", "cart", "pay"]
HOUR = timedelta(hours=1)


def windows(clicks, within):
    """The minimal windows, from their definition."""
    by_key = {}
    for number, row in enumerate(clicks.to_pylist(), 1):
        by_key.setdefault(row["user"], []).append((row["time"], number, row["page"]))

    def holds(events):
        pages = (page for *_, page in events)
        return all(step in pages for step in STEPS)

    for key, events in by_key.items():
        events.sort()
        for first in range(len(events)):
            ends = range(first + 1, len(events) + 1)
            end = next((end for end in ends if holds(events[first:end])), None)
            if end and not holds(events[first + 1 : end]):
                (began, one, _), (ended, other, _) = events[first], events[end - 1]
                if ended - began <= within:
                    yield key, one, other, began, ended


def rows(table):
    return list(zip(*table.to_pydict().values(), strict=True))


@pytest.fixture(scope="module")
def archive(clicks, tmp_path_factory):
    path = tmp_path_factory.mktemp("archive") / "log.slp"
    sa.pack(clicks, path, **FIELDS)
    return path


def test_every_kind_of_table_gives_the_windows_of_the_definition(clicks):
    expected = list(windows(clicks, HOUR))
    assert len(expected) > 50
    frame = clicks.to_pandas()
    for source in [
        clicks,
        clicks.to_reader(max_chunksize=7),
        frame,
        frame.astype({"page": "category"}),
        pl.from_arrow(clicks),
        pl.from_arrow(clicks).cast({"page": pl.Categorical}),
        duckdb.from_arrow(clicks),
    ]:
        log = sa.open(source, **FIELDS)
        assert rows(log.find(STEPS, within=HOUR)) == expected
        assert log.count(STEPS, within=HOUR) == len(expected)
        assert rows(log.funnel(STEPS, within=HOUR))[2] == (
            "pay",
            len({key for key, *_ in expected}),
        )


def test_every_library_takes_a_result(archive):
    log = sa.open(archive)
    found = log.find(STEPS, limit=5)
    assert found.column_names == ["key", "first", "last", "first_time", "last_time"]
    assert pa.table(found).to_pydict() == found.to_pydict()
    assert pl.DataFrame(found).to_dict(as_series=False) == found.to_pydict()
    if hasattr(pd.DataFrame, "from_arrow"):
        assert pd.DataFrame.from_arrow(found).to_dict("list") == found.to_pydict()
    assert duckdb.sql("select count(*) from found").fetchall() == [(len(found),)]
    assert pa.table(log.find(STEPS, limit=0)).schema == pa.table(found).schema


def test_no_such_library_is_needed(archive):
    program = f"""
import sys, subseq_archive
assert subseq_archive.open({str(archive)!r}).find(["home"], limit=1).to_pydict()["first_time"]
assert not {{"pyarrow", "pandas", "polars", "numpy", "pyspark"}} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    ("keywords", "options"),
    [
        ({"within": HOUR, "disjoint": True}, "--within 1h --disjoint"),
        ({"without": "help", "max_span": 5}, "--without help --max-span 5"),
        (
            {"regex": True, "ignore_case": True, "without": ["^HE", "T.\\s"]},
            "-E -i --without ^HE --without T.\\s",
        ),
        (
            {
                "since": datetime(2025, 3, 1, 2, tzinfo=timezone(HOUR)),
                "until": date(2025, 3, 2),
            },
            "--since 2025-03-01T01:00Z",
        ),
        ({"until": "2025-03-01 01:00"}, "--until 2025-03-01T01:00Z"),
        (
            {"hop_within": [None, HOUR / 2], "hop_span": 3},
            "--hop-within any,30m --hop-span 3",
        ),
        (
            {"not_between": {2: ["help", "home"]}},
            "--not-between 2:help --not-between 2:home",
        ),
        ({"engine": "heavy-const", "memory": "64M", "threads": 1}, ""),
    ],
)
def test_keywords_are_the_options_of_the_command(archive, subseq, keywords, options):
    def ask(command, *more):
        return subseq(command, archive, *STEPS, *options.split(), *more)

    def printed(table):
        return [[str(value) for value in row] for row in rows(table)]

    log = sa.open(archive)
    assert (
        printed(log.find(STEPS, times=False, skip=2, limit=40, **keywords))
        == ask("find", "--skip=2", "--limit=40")
        != []
    )
    assert [[str(log.count(STEPS, **keywords))]] == ask("count")
    assert (
        log.count(patterns=[STEPS] * 20, **keywords) == [int(ask("count")[0][0])] * 20
    )
    assert printed(log.funnel(STEPS, dropped=2, **keywords)) == ask(
        "funnel", "--dropped=2"
    )
    assert printed(log.funnel(STEPS, reached=2, **keywords)) == ask(
        "funnel", "--reached=2"
    )
    timed = [
        (step, int(keys), *(timedelta(seconds=int(value)) for value in both))
        for _, keys, step, *both in ask("funnel", "--times")
    ]
    assert rows(log.funnel(STEPS, times=True, **keywords)) == timed
    if "disjoint" not in keywords:
        assert [[str(log.count(STEPS, width=6, **keywords))]] == ask(
            "count", "--width=6"
        )


def test_the_command_has_no_query_option_that_is_not_a_keyword(subseq):
    helps = [
        line[0]
        for command in ("find", "count", "funnel")
        for line in subseq(command, "--help")
    ]
    options = {
        found[1].replace("-", "_")
        for line in helps
        if (found := re.match(r" +(?:-\w, )?--([\w-]+)", line))
    }
    places = [
        sa._options.Reading,
        sa._options.Conditions,
        sa.Log.count,
        sa.Log.find,
        sa.Log.funnel,
    ]
    assert options - {name for place in places for name in place.__annotations__} == {
        "also",
        "help",
        "json",
        "stats",
    }


def test_files_folders_and_lists_are_one_log(clicks, archive, tmp_path):
    folder = tmp_path / "days"
    folder.mkdir()
    pyarrow.csv.write_csv(clicks[:1000], folder / "1.csv")
    pyarrow.csv.write_csv(clicks[1000:], tmp_path / "2.csv")
    sa.pack(tmp_path / "2.csv", folder / "2.slp", **FIELDS)
    expected = sa.open(archive).count(STEPS)
    assert sa.open(folder, **FIELDS).count(STEPS) == expected
    assert (
        sa.open([str(folder / "1.csv"), tmp_path / "2.csv"], **FIELDS).count(STEPS)
        == expected
    )
    assert sa.pack(folder, tmp_path / "all.slp", **FIELDS).count(STEPS) == expected


def test_a_text_is_searched_and_shown(tmp_path):
    (tmp_path / "text").write_text("abécbc", encoding="utf-8")
    found = sa.open(tmp_path / "text").find("aéc", show=True)
    assert rows(found) == [(None, 1, 4, [1, 3, 4], ["a", "é", "c"], ["", "b", ""])]


def test_times_keep_their_digits_and_their_years():
    for unit, count in [("ns", 1_700_000_000_123_456_789), ("s", 200_000_000_000)]:
        times = pa.array([count], pa.timestamp(unit, "UTC"))
        found = sa.open(pa.table({"e": [7], "t": times}), event="e", time="t").find([7])
        assert pa.table(found)["first_time"].cast(times.type).combine_chunks() == times


def test_warnings_are_pythons_and_point_at_the_caller(archive):
    with pytest.warns(
        sa.LogWarning, match='no event matches "hom"; nearest: "home"'
    ) as caught:
        assert sa.open(archive).count(["hom"]) == 0
    assert caught[0].filename == __file__
    with pytest.warns(sa.LogWarning, match="2 records"):
        log = sa.open(
            pa.table({"e": ["a", None, "a"], "k": [1, 1, None]}), event="e", by="k"
        )
    assert rows(log.find("a")) == [("1", 1, 1)]


def test_errors_are_exceptions_in_the_words_of_python(clicks, archive, tmp_path):
    log = sa.open(archive)
    (tmp_path / "cut.slp").write_bytes(archive.read_bytes()[:-5])
    for call, kind, message in [
        (lambda: sa.open(tmp_path / "absent"), FileNotFoundError, "absent"),
        (lambda: sa.open(5), TypeError, "a source is a path"),
        (lambda: sa.open(tmp_path / "cut.slp").count(STEPS), sa.Error, "cut.slp"),
        (lambda: sa.open(clicks, event="url"), sa.Error, '"page", "user"'),
        (lambda: sa.open(clicks), sa.Error, "event="),
        (
            lambda: sa.open(clicks, event="page").count(STEPS, within=HOUR),
            sa.NoTimesError,
            "time=",
        ),
        (lambda: sa.pack(clicks, archive, **FIELDS), FileExistsError, "force=True"),
        (lambda: log.count([]), sa.Error, "step"),
        (lambda: log.count(STEPS, within=60), TypeError, "timedelta"),
        (lambda: log.count(STEPS, withn=HOUR), TypeError, "withn"),
        (lambda: log.count(STEPS, limit=-1), ValueError, "limit"),
        (lambda: log.count(STEPS, engine="fast"), ValueError, "heavy-const"),
        (lambda: log.count(STEPS, hop_span=[1, 2, 3]), sa.Error, "^hop_span: 3 values"),
        (lambda: log.funnel(STEPS, dropped=3), sa.Error, "reached="),
    ]:
        with pytest.raises(kind, match=message):
            call()


def test_a_stream_that_fails_leaves_the_old_archive(clicks, tmp_path):
    def batches():
        yield from clicks.to_batches()
        raise KeyError("the source broke")

    (tmp_path / "log.slp").write_text("old")
    with pytest.raises(sa.Error, match="the source broke"):
        sa.pack(
            pa.RecordBatchReader.from_batches(clicks.schema, batches()),
            tmp_path / "log.slp",
            force=True,
            **FIELDS,
        )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_endless_call_lets_other_threads_run_and_is_interrupted(clicks, tmp_path):
    def batches():
        for number in itertools.count():
            if number == 20:
                threading.Thread(target=_thread.interrupt_main).start()
            yield from clicks.to_batches()

    with pytest.raises(KeyboardInterrupt):
        sa.pack(
            pa.RecordBatchReader.from_batches(clicks.schema, batches()),
            tmp_path / "log.slp",
            **FIELDS,
        )
    assert not list(tmp_path.iterdir())


def test_an_interrupted_call_waits_for_a_slow_table(clicks, tmp_path):
    woke = []

    def batches():
        yield from clicks.to_batches()
        _thread.interrupt_main()
        threading.Event().wait(1.5)
        woke.append(True)

    with pytest.raises(KeyboardInterrupt):
        sa.open(pa.RecordBatchReader.from_batches(clicks.schema, batches()), **FIELDS)
    assert woke


def test_strings_that_are_not_utf_8_are_refused():
    table = pa.table(
        {"u": pa.array([b"\xff", b"\xfe"]).view(pa.string()), "e": ["a", "a"]}
    )
    with pytest.raises(sa.Error, match='column "u" is malformed'):
        sa.open(table, event="e", by="u")


@pytest.mark.parametrize(
    "frame",
    [
        pl.DataFrame({"E": ["a", "b"], "z": [None, None]}),
        pd.DataFrame({"E": ["a", "b"], "z": [1, "a"]}),
    ],
)
def test_columns_that_are_not_asked_for_may_hold_anything(frame):
    assert sa.open(frame, event="e").count(["a", "b"]) == 1


def test_a_dictionary_may_be_longer_than_its_batch():
    events = pa.DictionaryArray.from_arrays([7, None, 0, 9], [None, *range(1, 10)])
    with pytest.warns(sa.LogWarning, match="skipped 2"):
        found = sa.open(pa.table({"e": events}), event="e").find([7, 9]).to_pydict()
    assert (found["first"], found["last"]) == ([1], [4])


def test_arguments_that_would_mislead_are_refused(archive, clicks):
    for call, kind, words in [
        (lambda: sa.open(archive).count({"home", "cart"}), TypeError, "not a set"),
        (lambda: sa.open(archive).count(patterns="ab"), TypeError, "must be a list"),
        (lambda: sa.open(archive).count("home", since="x"), ValueError, "since"),
        (lambda: sa.open(archive, memory="junk"), ValueError, "memory"),
        (lambda: sa.open({"page": []}), TypeError, "this dict"),
        (lambda: sa.open(clicks, event="page", by=["a,b", "c"]), ValueError, "comma"),
    ]:
        with pytest.raises(kind, match=words):
            call()


def test_threads_may_share_a_log(clicks):
    log = sa.open(clicks, **FIELDS)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(log.count, [STEPS] * 16)) == {log.count(STEPS)}


def test_the_stubs_are_shipped_and_true(tmp_path):
    assert (Path(sa.__file__).parent / "py.typed").exists()
    subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "subseq_archive._native"],
        cwd=tmp_path,
        check=True,
    )
