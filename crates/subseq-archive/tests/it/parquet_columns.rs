//! What is a column of a table: the fields of its structures, and the names of its partitions.

use std::fs;
use std::sync::Arc;

use subseq_archive::event_log::arrow_array::{
    Array, ArrayRef, BooleanArray, Int64Array, NullArray, RecordBatch, StringArray, StructArray,
    TimestampMillisecondArray,
};
use subseq_archive::{Folder, Format, Input, Options, Query};

use crate::common::{input, open, options, packer};
use crate::parquet::{records, streamed, strings, table, written};

/// A structure of `members`, which is null in the rows that `is_valid` has no `true` for.
fn structure(members: Vec<(&str, ArrayRef)>, is_valid: &[bool]) -> ArrayRef {
    let (fields, members, _) = StructArray::try_from(members).unwrap().into_parts();
    let validity = BooleanArray::from_iter(is_valid.iter().map(|&is| is.then_some(true)));
    Arc::new(StructArray::new(fields, members, validity.nulls().cloned()))
}

/// Under each null structure, the members still have values.
fn nested() -> RecordBatch {
    let cities =
        StringArray::from(vec![Some("Oslo"), Some("Rome"), Some("Bern"), None, Some("Riga")]);
    let home = structure(vec![("city", Arc::new(cities))], &[true, true, false, true, true]);
    let times = TimestampMillisecondArray::from_iter_values((1..=5).map(|second| 1000 * second));
    let members: Vec<(&str, ArrayRef)> = vec![
        ("id", Arc::new(Int64Array::from_iter_values(1..=5))),
        ("nothing", Arc::new(NullArray::new(5))),
        ("home", home),
        ("plan", strings(["free"; 5])),
        ("seen", Arc::new(times.with_timezone("+09:00"))),
    ];
    table([
        ("user", structure(members, &[true, false, true, true, true])),
        ("e", strings(["a", "b", "c", "d", "e"])),
        ("user.plan", strings(["paid"; 5])),
    ])
}

#[test]
fn a_field_of_a_structure_is_a_column_that_is_null_where_the_structure_is() {
    let (batch, file) = (nested(), written(&nested(), 2));
    for (fields, expected) in [
        (["e", "user.id", ""], "a 1|c 3|d 4|e 5"),
        (["USER.Home.City", "", ""], "Oslo|Riga"),
        (["e", "user.home.city,user.id", "user.seen"], "a Oslo,1 1|e Riga,5 5"),
        // The column that has a dot in its own name wins.
        (["user.plan", "e", ""], "paid a|paid b|paid c|paid d|paid e"),
    ] {
        assert_eq!(records("log", &file, fields).unwrap().join("|"), expected);
        let (query, reading) = (
            Query::new([expected.split([' ', '|']).next().unwrap()]),
            options(Format::Parquet, fields),
        );
        let count =
            |input: Input| query.count(input, &reading).map(|count| (count.value, count.warnings));
        assert_eq!(count(streamed(&batch)).unwrap(), count(input("table", &file)).unwrap());
    }
}

#[test]
fn errors_list_the_fields_of_structures_and_the_partitions() {
    let own = r#""user.id", "user.nothing", "user.home.city", "user.seen", "e", "user.plan""#;
    let error = |input: Input, event: &str| {
        let reading: Options = options(Format::Parquet, [event, "", ""]);
        Query::new(["a"]).count(input, &reading).unwrap_err().to_string()
    };
    assert!(error(streamed(&nested()), "user").ends_with(own));
    let file: Vec<u8> = written(&nested(), 2);
    assert!(error(input("day=1/E=x/log", &file), "").ends_with(&format!("{own}, \"day\"")));
    for input in [streamed(&nested()), input("log", &file)] {
        assert!(error(input, "user.nothing").contains("null or empty"));
    }
}

#[test]
fn the_name_of_a_partition_gives_a_value_to_every_row() {
    let file: Vec<u8> = written(&table([("e", strings(["a", "b"]))]), 1);
    for (path, key) in [
        ("k=1/part", "1"),
        ("/data/K=1/day=2/bucket/part", "1"),
        ("k=outer/table/k=inner/part", "inner"),
        ("k=1/k=2/../part", "1"),
        ("k=1/k=2", "1"),
        ("%6B=a%2Fb%3dc=d/part", "a/b=c=d"),
        ("k=a+b c%2525%zz%+1%4/part", "a+b c%25%zz%+1%4"),
        ("k=café caf%C3%A9 caf%E9/part", "café café café"),
    ] {
        let expected = [format!("a {key}"), format!("b {key}")];
        assert_eq!(records(path, &file, ["e", "k", ""]).unwrap(), expected, "{path}");
    }
    for path in ["k=__HIVE_DEFAULT_PARTITION__/part", "k=/part"] {
        let error: String = records(path, &file, ["e", "k", ""]).unwrap_err();
        assert!(error.contains("skipped 2 records") && error.contains("null or empty"), "{error}");
    }
    // The file's own column wins, in whatever case.
    assert_eq!(records("E=x/part", &file, ["E", "", ""]).unwrap(), ["a", "b"]);
    // No column of the file need be read.
    let path = "x=buy/k=7/t=1970-01-02 00%3A00%3A01/part";
    assert_eq!(records(path, &file, ["x", "k", "t"]).unwrap(), ["buy 7 86401"; 2]);
}

#[test]
fn the_archive_of_a_partitioned_folder_answers_as_the_folder_does() {
    let folder = tempfile::tempdir().unwrap();
    for (event, users, times) in
        [("buy", ["1", "2"], ["20", "5"]), ("view", ["1", "2"], ["10", "10"])]
    {
        let partition = folder.path().join(format!("event={event}"));
        let rows: RecordBatch = table([("user", strings(users)), ("t", strings(times))]);
        fs::create_dir(&partition).unwrap();
        fs::write(partition.join("0.parquet"), written(&rows, 2)).unwrap();
    }
    let files = || Folder::list(folder.path()).unwrap().files.into_iter().map(Input::file);
    let packed = |options: Options| {
        let mut bytes: Vec<u8> = Vec::new();
        packer(options).pack(files(), &mut bytes).unwrap();
        Input::from(&open(&bytes).unwrap())
    };
    let reading: Options = options(Format::Parquet, ["event", "user", "t"]);
    let count = |input: Input| Query::new(["view", "buy"]).count(input, &reading);
    assert_eq!(count(files().collect()).unwrap().value, 1);
    assert_eq!(count(packed(reading.clone())).unwrap().value, 1);
    // An archive of the bytes alone has lost the names of the folders.
    let error: String = count(packed(Options::default())).unwrap_err().to_string();
    assert!(error.contains("no column \"event\""), "{error}");
}
