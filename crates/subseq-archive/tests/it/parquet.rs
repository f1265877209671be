//! Parquet files and Arrow batches, against the same rows as CSV.

use std::sync::Arc;

use parquet::arrow::ArrowWriter;
use parquet::file::properties::WriterProperties;
use slp_testing::check;
use subseq_archive::event_log::arrow_array::types::Int8Type;
use subseq_archive::event_log::arrow_array::{
    ArrayRef, Date32Array, DictionaryArray, Float64Array, Int64Array, LargeStringArray, ListArray,
    RecordBatch, RecordBatchIterator, StringArray, StringViewArray, TimestampMillisecondArray,
    TimestampNanosecondArray, TimestampSecondArray, UInt8Array,
};
use subseq_archive::event_log::{self, Reader, Record};
use subseq_archive::{Engine, Error, Format, Input, Options, Query, Warning};

use crate::common::{MEMORIES, input, listing, open, options, pack, packer, unpack};

const FIELDS: [&str; 3] = ["e", "k", "t"];

pub(crate) fn table<const N: usize>(columns: [(&str, ArrayRef); N]) -> RecordBatch {
    RecordBatch::try_from_iter(columns).unwrap()
}

pub(crate) fn strings<'a>(values: impl IntoIterator<Item = &'a str>) -> ArrayRef {
    Arc::new(StringArray::from_iter_values(values))
}

/// Each record of the `file` at `path` as its event, its key and its time in seconds; or the error.
pub(crate) fn records(path: &str, file: &[u8], fields: [&str; 3]) -> Result<Vec<String>, String> {
    let mut all: Vec<String> = Vec::new();
    let note = |record: Record<'_>| {
        let time: Option<String> =
            record.time.map(|time| (time.nanos() / 1_000_000_000).to_string());
        let parts = [Some(record.event), record.key, time.as_deref()].into_iter().flatten();
        all.push(Vec::from_iter(parts).join(" "));
        Ok::<(), event_log::Error>(())
    };
    let mut reader = Reader::new(Format::Parquet, &options(Format::Parquet, fields)).unwrap();
    let read = reader.read(event_log::Input::new(path, file).unwrap(), note);
    read.and_then(|_| reader.finish()).map(|_| all).map_err(|error| error.to_string())
}

fn batch([event, key, time]: [ArrayRef; 3]) -> RecordBatch {
    let lists = (0..event.len()).map(|_| Some([Some(1)]));
    let other = Arc::new(ListArray::from_iter_primitive::<Int8Type, _, _>(lists));
    RecordBatch::try_from_iter([("t", time), ("other", other), ("k", key), ("e", event)]).unwrap()
}

pub(crate) fn written(batch: &RecordBatch, group_len: usize) -> Vec<u8> {
    let properties =
        WriterProperties::builder().set_max_row_group_row_count(Some(group_len)).build();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

pub(crate) fn streamed(batch: &RecordBatch) -> Input {
    let half = batch.num_rows() / 2;
    let halves =
        [batch.slice(0, half), batch.slice(0, 0), batch.slice(half, batch.num_rows() - half)];
    Input::arrow("table", RecordBatchIterator::new(halves.map(Ok), batch.schema()))
}

/// The windows of `1 2` with their times, less so many lines of a `header`, and how many records were skipped.
fn answer(input: Input, options: &Options, header: u64) -> (Vec<String>, u64) {
    let (mut query, mut windows) = (Query::new(["1", "2"]), Vec::new());
    query.times = true;
    let found = query.find(input, options, |found| {
        windows.push(format!(
            "{:?}",
            (found.key, found.first - header, found.last - header, found.times)
        ));
        Ok(())
    });
    let skipped = |warning: &Warning| match warning {
        Warning::Skipped(skipped) => skipped.count,
        _ => 0,
    };
    (windows, found.unwrap().warnings.iter().map(skipped).sum())
}

fn small() -> RecordBatch {
    batch([
        Arc::new(StringArray::from_iter_values(["1", "2"].repeat(10))),
        Arc::new(Int64Array::from_iter_values((0..20).map(|row| row / 4))),
        Arc::new(TimestampSecondArray::from_iter_values(0..20)),
    ])
}

#[test]
fn columns_of_every_kind_answer_as_csv_does() {
    fn property(rows: Vec<[u8; 3]>, kinds: [u8; 3], repeats: u8) {
        // Now and then, enough for several batches. The first row has no null.
        let len = 1 + rows.len() * if repeats % 16 == 7 { 400 } else { 1 };
        let column = |field: usize, values: u8| -> Vec<Option<u8>> {
            let all = [&[1; 3]].into_iter().chain(rows.iter().cycle()).take(len);
            all.map(|row| (row[field] % 17 != 5).then_some(row[field] % values)).collect()
        };
        let [events, keys, days] = [column(0, 3), column(1, 4), column(2, 9)];
        let names = |values: &[Option<u8>], kind: u8| -> ArrayRef {
            let texts = values
                .iter()
                .map(|value| value.map(|value| ["0", "1", "2", "3"][usize::from(value)]));
            match kind % 6 {
                0 => Arc::new(StringArray::from_iter(texts)),
                1 => Arc::new(LargeStringArray::from_iter(texts)),
                2 => Arc::new(StringViewArray::from_iter(texts)),
                3 => Arc::new(DictionaryArray::<Int8Type>::from_iter(texts)),
                4 => Arc::new(UInt8Array::from(values.to_vec())),
                _ => Arc::new(Float64Array::from_iter(
                    values.iter().map(|value| value.map(f64::from)),
                )),
            }
        };
        let counts = |unit: i64| {
            days.iter().map(move |day| day.map(|day| (20_000 + i64::from(day)) * 86_400 * unit))
        };
        let times: ArrayRef = match kinds[2] % 6 {
            0 => Arc::new(TimestampSecondArray::from_iter(counts(1))),
            1 => {
                Arc::new(TimestampMillisecondArray::from_iter(counts(1000)).with_timezone("+09:00"))
            }
            2 => Arc::new(
                TimestampNanosecondArray::from_iter(counts(1_000_000_000)).with_timezone("UTC"),
            ),
            3 => Arc::new(Date32Array::from_iter(
                days.iter().map(|day| day.map(|day| 20_000 + i32::from(day))),
            )),
            4 => Arc::new(Int64Array::from_iter(counts(1000))),
            _ => Arc::new(StringArray::from_iter(
                counts(1).map(|count| count.map(|count| count.to_string())),
            )),
        };
        let batch = batch([names(&events, kinds[0]), names(&keys, kinds[1]), times]);

        let mut csv = String::from("e,k,t,other\n");
        for (row, time) in counts(1).enumerate() {
            let fields = [events[row].map(i64::from), keys[row].map(i64::from), time];
            csv += &(fields
                .map(|field| field.map_or(String::new(), |field| field.to_string()))
                .join(",")
                + ",x\n");
        }
        let expected = answer(input("log.csv", csv.as_bytes()), &options(Format::Csv, FIELDS), 1);

        let (file, mut reading) = (written(&batch, 1 + len / 3), options(Format::Parquet, FIELDS));
        reading.format = None;
        assert_eq!(answer(input("log", &file), &reading, 0), expected);
        assert_eq!(answer(streamed(&batch), &reading, 0), expected);
        let mut packer = packer(reading);
        packer.memory = MEMORIES[usize::from(repeats) % 5].filter(|_| len < 100);
        let archive = open(&pack(&packer, &[&file])).unwrap();
        archive.verify().unwrap();
        assert_eq!(answer((&archive).into(), &Options::default(), 0).0, expected.0);
    }
    check(200, property as fn(_, _, _));
}

#[test]
fn a_zone_applies_only_to_times_that_name_none() {
    let mut reading = options(Format::Parquet, FIELDS);
    reading.time_zone = Some("Europe/Berlin".into());
    let mut query = Query::new(["1"]);
    query.times = true;
    for (zone, expected) in
        [(None, "2025-07-01T10:00:00Z"), (Some("Asia/Tokyo"), "2025-07-01T12:00:00Z")]
    {
        let time = TimestampSecondArray::from(vec![1_751_371_200]).with_timezone_opt(zone);
        let batch =
            batch([small().column(3).slice(0, 1), small().column(2).slice(0, 1), Arc::new(time)]);
        let mut times = Vec::new();
        let note = |found: &subseq_archive::Found| {
            times.push(found.times.unwrap()[0].to_string());
            Ok(())
        };
        query.find(streamed(&batch), &reading, note).unwrap();
        assert_eq!(times, [expected]);
    }
}

#[test]
fn the_archive_says_that_it_has_only_events_unless_no_column_was_named() {
    let (file, mut bytes) = (written(&small(), 7), Vec::new());
    let packed = packer(options(Format::Parquet, FIELDS)).pack([input("log", &file)], &mut bytes);
    assert_eq!(packed.unwrap().warnings, [Warning::EventsOnly]);
    assert!(matches!(unpack(&open(&bytes).unwrap()), Err(Error::NoSource { .. })));

    let mut bytes = Vec::new();
    let packed = packer(Options::default()).pack([input("log", &file)], &mut bytes);
    assert!(
        packed.unwrap().warnings[0].to_string().contains("--format parquet and name its --event")
    );
    assert_eq!(unpack(&open(&bytes).unwrap()).unwrap(), file);
}

#[test]
fn mistakes_are_named() {
    let file = written(&small(), 7);
    for (bytes, fields, message) in [
        (&file[..], ["", "", ""], "\"t\", \"other\", \"k\", \"e\""),
        (&file, ["e", "key", ""], "no column \"key\""),
        (&file, ["other", "", ""], "holds List"),
        (&file[..file.len() - 9], FIELDS, "damaged or cut short"),
        (b"e,k,t\n", FIELDS, "no Parquet file"),
    ] {
        let error = Query::new(["1"]).count(input("log", bytes), &options(Format::Parquet, fields));
        let error = error.unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn only_the_columns_that_are_named_are_read() {
    let mut file = written(&small(), 100);
    let (reading, query) = (options(Format::Parquet, FIELDS), Query::new(["1", "2"]));
    // The times are the first column.
    file[5..40].fill(0xff);
    assert!(query.count(input("log", &file), &reading).is_err());
    let untimed = options(Format::Parquet, ["e", "k", ""]);
    assert_eq!(query.count(input("log", &file), &untimed).unwrap().value, 10);
}

/// The file has no checksums, so some damage must go unseen.
#[test]
fn no_damaged_byte_ends_the_program() {
    let (file, reading) = (written(&small(), 7), options(Format::Parquet, FIELDS));
    let is_refused = |&place: &usize| {
        let mut damaged = file.clone();
        damaged[place] ^= [0x01, 0x10, 0xff][place % 3];
        Query::new(["1", "2"]).count(input("log", &damaged), &reading).is_err()
    };
    assert!((0..file.len()).filter(is_refused).count() > file.len() / 10);
}

/// Two events at 11:00 UTC on 1 May 2025, in a column with this `zone`.
fn in_zone(zone: Option<&str>) -> Vec<u8> {
    let times = TimestampSecondArray::from(vec![1_746_097_200; 2]).with_timezone_opt(zone);
    written(
        &table([("e", strings(["1", "2"])), ("k", strings(["a"; 2])), ("t", Arc::new(times))]),
        9,
    )
}

#[test]
fn files_with_and_without_a_zone_draw_a_warning_until_one_is_given() {
    let mut options = options(Format::Parquet, FIELDS);
    let warnings = |options: &Options| {
        let files = [in_zone(Some("UTC")), in_zone(None)].map(|file| input("f", &file));
        Query::new(["1"]).count(Input::from_iter(files), options).unwrap().warnings
    };
    assert!(matches!(&warnings(&options)[..], [only] if only.to_string().contains("--time-zone")));
    options.time_zone = Some("Europe/Paris".into());
    assert_eq!(warnings(&options), []);
}

#[test]
fn a_range_in_utc_on_a_column_in_another_zone_draws_a_warning_whose_advice_works() {
    let options = options(Format::Parquet, FIELDS);
    for zone in ["America/New_York", "-04:00", "Etc/UTC"] {
        let file = in_zone(Some(zone));
        let archive = open(&pack(&packer(options.clone()), &[&file])).unwrap();
        let twice = || Input::from_iter([(&archive).into(), (&archive).into()]);
        let inputs: [&dyn Fn() -> Input; 3] =
            [&|| input("f", &file), &|| (&archive).into(), &twice];
        for input in inputs {
            // The advice, and whether the events were found.
            let ask = |since: &str| {
                let mut query = Query::new(["1", "2"]);
                query.since = Some(since.into());
                let answer = query.count(input(), &options).unwrap();
                let advice = answer.warnings.into_iter().find_map(|warning| match warning {
                    Warning::RangeInUtc { with_zone, .. } => Some(with_zone),
                    _ => None,
                });
                (advice, answer.value > 0)
            };
            for (since, is_found) in [("2025-05-01 08:00", false), ("2025-05-01", true)] {
                let (advice, is_found_in_utc) = ask(since);
                assert!(is_found_in_utc && advice.is_some() == (zone != "Etc/UTC"));
                advice.inspect(|advice| assert_eq!(ask(advice), (None, is_found)));
            }
        }
    }
}

#[test]
fn a_named_engine_shows_the_rows_of_a_table_as_the_others_do() {
    let mut query = Query::new(["1", "2"]);
    query.show = true;
    let [automatic, named] = [Engine::Auto, Engine::Walk].map(|engine| {
        query.engine = engine;
        listing(&query, input("f", &in_zone(None)), &options(Format::Parquet, FIELDS)).unwrap()
    });
    assert!(automatic.len() == 1 && automatic == named, "{named:?}");
}
