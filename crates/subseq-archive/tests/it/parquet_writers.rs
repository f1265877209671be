//! Parquet files as other writers make them: with rare types, wrong footers or long values.

use std::io::Cursor;
use std::sync::Arc;

use parquet::arrow::{ARROW_SCHEMA_META_KEY, ArrowWriter};
use parquet::basic::{ConvertedType, Encoding, Repetition, Type as Physical};
use parquet::file::metadata::{
    ColumnChunkMetaData, FileMetaData, KeyValue, ParquetMetaData, ParquetMetaDataReader,
    ParquetMetaDataWriter, RowGroupMetaData,
};
use parquet::file::properties::WriterProperties;
use parquet::schema::types::{SchemaDescPtr, SchemaDescriptor, Type, TypePtr};
use subseq_archive::Format;
use subseq_archive::event_log::arrow_array::types::{
    ArrowPrimitiveType, Decimal256Type, Float16Type, Int32Type,
};
use subseq_archive::event_log::arrow_array::{
    ArrayRef, BinaryArray, Decimal256Array, DictionaryArray, FixedSizeBinaryArray, Float16Array,
    Int32Array, RecordBatch, RecordBatchIterator, TimestampMillisecondArray,
};
use subseq_archive::event_log::{self, Batcher, Reader, Record};

use crate::common::options;
use crate::parquet::{records, strings, table, written};

const EVENT: [&str; 3] = ["e", "", ""];

/// The parts of a footer that a test may change.
struct Footer {
    writer: Option<String>,
    pairs: Option<Vec<KeyValue>>,
    schema: SchemaDescPtr,
    groups: Vec<RowGroupMetaData>,
}

impl Footer {
    fn edit_chunks(&mut self, edit: impl Fn(&ColumnChunkMetaData) -> ColumnChunkMetaData) {
        let chunks = self.groups.iter_mut().flat_map(RowGroupMetaData::columns_mut);
        chunks.for_each(|chunk| *chunk = edit(chunk));
    }

    fn set_column(&mut self, place: usize, column: Type) {
        let mut columns: Vec<TypePtr> = self.schema.root_schema().get_fields().to_vec();
        columns[place] = Arc::new(column);
        let root: Type = Type::group_type_builder("root").with_fields(columns).build().unwrap();
        self.schema = Arc::new(SchemaDescriptor::new(Arc::new(root)));
        self.pairs = None;
    }
}

/// The pages of `file`, with no index after them, and its footer as `edit` leaves that.
fn edited(file: &[u8], edit: impl FnOnce(&mut Footer)) -> Vec<u8> {
    let (rest, tail) = file.split_at(file.len() - 8);
    let len = u32::from_le_bytes(tail[..4].try_into().unwrap()) as usize;
    let old = ParquetMetaDataReader::decode_metadata(&rest[rest.len() - len..]).unwrap();
    let (start, len) = old.row_groups().last().unwrap().columns().last().unwrap().byte_range();
    let mut footer = Footer {
        writer: None,
        pairs: old.file_metadata().key_value_metadata().cloned(),
        schema: old.file_metadata().schema_descr_ptr(),
        groups: old.row_groups().to_vec(),
    };
    edit(&mut footer);
    let Footer { writer, pairs, schema, groups } = footer;
    let new = ParquetMetaData::new(FileMetaData::new(1, 0, writer, pairs, schema, None), groups);
    let mut bytes: Vec<u8> = file[..(start + len) as usize].to_vec();
    ParquetMetaDataWriter::new(&mut bytes, &new).finish().unwrap();
    bytes
}

fn written_in(batch: &RecordBatch, encoding: Encoding) -> Vec<u8> {
    let properties = WriterProperties::builder().set_dictionary_enabled(false);
    let properties = Some(properties.set_encoding(encoding).build());
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), properties).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

fn two_columns() -> RecordBatch {
    table([("k", strings(["1", "2", "3"])), ("e", strings(["a", "b", "c"]))])
}

#[test]
fn half_floats_and_long_decimals_are_their_digits() {
    let halves = [1.5, f32::NAN, -2.0].map(<Float16Type as ArrowPrimitiveType>::Native::from_f32);
    let longs = [125, 0, -1].map(<Decimal256Type as ArrowPrimitiveType>::Native::from_i128);
    let longs = Decimal256Array::from(longs.to_vec()).with_precision_and_scale(50, 2).unwrap();
    let batch =
        table([("e", Arc::new(Float16Array::from(halves.to_vec()))), ("k", Arc::new(longs))]);
    assert_eq!(
        records("log", &written(&batch, 9), ["e", "k", ""]).unwrap(),
        ["1.5 1.25", "-2 -0.01"]
    );
}

#[test]
fn only_the_columns_in_use_need_be_of_a_known_type() {
    let wide = FixedSizeBinaryArray::try_from_iter([[1; 16], [2; 16]].into_iter()).unwrap();
    let file: Vec<u8> = written(&table([("other", Arc::new(wide)), ("e", strings(["a", "b"]))]), 9);
    let with_unreadable_arrow_schema = edited(&file, |footer| {
        footer.pairs = Some(vec![KeyValue::new(ARROW_SCHEMA_META_KEY.into(), "AAAA".to_owned())]);
    });
    let with_map_of_no_entries = edited(&file, |footer| {
        let member: TypePtr = footer.schema.column(0).self_type_ptr();
        let map = Type::group_type_builder("other").with_converted_type(ConvertedType::MAP);
        let map = map.with_repetition(Repetition::OPTIONAL).with_fields(vec![member]);
        footer.set_column(0, map.build().unwrap());
    });
    for file in [with_unreadable_arrow_schema, with_map_of_no_entries] {
        assert_eq!(records("log", &file, EVENT).unwrap(), ["a", "b"]);
        let error: String = records("log", &file, ["e", "other", ""]).unwrap_err();
        assert!(error.contains("\"other\" of log holds an unknown type"), "{error}");
    }
}

#[test]
fn the_rows_are_those_of_the_row_groups() {
    let mut file: Vec<u8> = written(&two_columns(), 2);
    // In Thrift's compact form: the total, 3, and then the list of two row groups.
    let total: usize = file.windows(4).position(|bytes| bytes == b"\x16\x06\x19\x2c").unwrap();
    file[total + 1] = 0;
    assert_eq!(records("log", &file, EVENT).unwrap(), ["a", "b", "c"]);

    let file: Vec<u8> = edited(&file, |footer| {
        footer.groups[0] = footer.groups[0].clone().into_builder().set_num_rows(7).build().unwrap();
    });
    assert!(records("log", &file, EVENT).unwrap_err().contains("8 rows, but there are 3"));
    let error: String = records("p=1/log", &file, ["p", "", ""]).unwrap_err();
    assert!(error.contains("wrong number of rows"), "{error}");
}

#[test]
fn a_dictionary_at_offset_0_is_none() {
    let file: Vec<u8> = edited(&written_in(&two_columns(), Encoding::PLAIN), |footer| {
        footer.edit_chunks(|chunk| {
            chunk.clone().into_builder().set_dictionary_page_offset(Some(0)).build().unwrap()
        });
    });
    assert_eq!(records("log", &file, EVENT).unwrap(), ["a", "b", "c"]);
}

#[test]
fn a_list_in_place_of_the_length_of_a_bloom_filter_is_skipped() {
    let mut file: Vec<u8> = edited(&written(&two_columns(), 9), |footer| {
        footer.edit_chunks(|chunk| {
            chunk.clone().into_builder().set_bloom_filter_length(Some(1 << 30)).build().unwrap()
        });
    });
    let length: &[u8] = b"\x80\x80\x80\x80\x08";
    for _ in 0..2 {
        let start: usize = file.windows(5).position(|bytes| bytes == length).unwrap();
        // The same field as Dremio has it: a list of a structure, here of one number.
        file[start - 1] = file[start - 1] & 0xf0 | 0x09;
        file[start..][..5].copy_from_slice(b"\x1c\x16\x80\x01\x00");
    }
    assert_eq!(records("log", &file, ["e", "k", ""]).unwrap(), ["a 1", "b 2", "c 3"]);
}

#[test]
fn a_timestamp_of_any_year_is_an_event() {
    let (millis, expected): (Vec<i64>, Vec<&str>) = [
        (-1, "1969-12-31T23:59:59.999"),
        (951_782_400_000, "2000-02-29T00:00:00"),
        (253_402_300_800_000, "+010000-01-01T00:00:00"),
        (-62_167_219_201_000, "-000001-12-31T23:59:59"),
        (i64::MAX, "+292278994-08-17T07:12:55.807"),
    ]
    .into_iter()
    .unzip();
    let batch: RecordBatch = table([("e", Arc::new(TimestampMillisecondArray::from(millis)))]);
    assert_eq!(records("log", &written(&batch, 9), EVENT).unwrap(), expected);
}

#[test]
fn chunks_are_longer_than_early_parquet_mr_says() {
    for (writer, is_early) in [
        ("parquet-mr", true),
        ("parquet-mr version 1.2.8 (build 0)", true),
        ("parquet-mr version 1.10.0", false),
    ] {
        let file: Vec<u8> = edited(&written(&two_columns(), 2), |footer| {
            footer.writer = Some(writer.to_owned());
            footer.edit_chunks(|chunk| {
                let len: i64 = chunk.compressed_size() - 13;
                chunk.clone().into_builder().set_total_compressed_size(len).build().unwrap()
            });
        });
        let read: Option<String> =
            records("log", &file, ["e", "k", ""]).ok().map(|all| all.join("|"));
        assert_eq!(read.as_deref(), is_early.then_some("a 1|b 2|c 3"), "{writer}");
    }
}

#[test]
fn strings_that_are_utf8_only_when_put_together_are_refused() {
    let halves = BinaryArray::from_iter_values([b"\xc3", b"\xa9"]);
    let batch: RecordBatch = table([("e", Arc::new(halves))]);
    for encoding in [Encoding::PLAIN, Encoding::DELTA_LENGTH_BYTE_ARRAY, Encoding::DELTA_BYTE_ARRAY]
    {
        for annotation in [ConvertedType::UTF8, ConvertedType::JSON] {
            let file: Vec<u8> = edited(&written_in(&batch, encoding), |footer| {
                let text = Type::primitive_type_builder("e", Physical::BYTE_ARRAY)
                    .with_repetition(Repetition::REQUIRED);
                footer.set_column(0, text.with_converted_type(annotation).build().unwrap());
            });
            let error: String = records("log", &file, EVENT).unwrap_err();
            assert!(error.contains("UTF-8"), "{encoding} {annotation}: {error}");
        }
    }
}

/// Adds up the lengths of a batch's events.
struct Lengths;

impl Batcher for Lengths {
    type Batch = usize;

    fn begin(&self) -> usize {
        0
    }

    fn add(&self, sum: &mut usize, record: &Record<'_>) {
        *sum += record.event.len();
    }
}

#[test]
fn long_values_come_in_short_batches() {
    let (rows, value): (usize, String) = (200, "x".repeat(1 << 16));
    let coded = |values: ArrayRef| {
        let keys = Int32Array::from(vec![0; rows]);
        table([("e", Arc::new(DictionaryArray::<Int32Type>::new(keys, values)))])
    };
    let plain: RecordBatch = table([("e", strings(vec![&value[..]; rows]))]);
    let stream = |batch: RecordBatch| {
        event_log::Input::arrow(
            "log",
            RecordBatchIterator::new([Ok(batch.clone())], batch.schema()),
        )
    };
    let file = |bytes: Vec<u8>| event_log::Input::new("log", Cursor::new(bytes)).unwrap();
    for input in [
        stream(coded(strings([&value[..]]))),
        stream(plain.clone()),
        file(written(&plain, rows)),
        file(written(&coded(Arc::new(BinaryArray::from_iter_values([&value]))), rows)),
        file(written_in(&plain, Encoding::DELTA_BYTE_ARRAY)),
    ] {
        let mut reader = Reader::new(Format::Parquet, &options(Format::Parquet, EVENT)).unwrap();
        let mut sums: Vec<usize> = Vec::new();
        let note = |sum: usize| {
            sums.push(sum);
            Ok::<(), event_log::Error>(())
        };
        reader.read_in_batches(input, 1 << 20, &Lengths, note).unwrap();
        assert_eq!(sums.iter().sum::<usize>(), rows * value.len());
        assert!(sums.iter().all(|&sum| sum <= 2 << 20), "{sums:?}");
    }
}
