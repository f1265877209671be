//! The values of a column, as a CSV file would write them.

use std::fmt::{self, Display, Write};

use arrow_array::cast::AsArray;
use arrow_array::types::{self, ArrowPrimitiveType, DecimalType};
use arrow_array::{
    Array, ArrayRef, LargeStringArray, StringArray, StringViewArray, downcast_integer_array,
};
use arrow_schema::DataType;
use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};

use super::times::Times;

pub(super) struct Texts<'a> {
    array: &'a dyn Array,
    values: Values<'a>,
}

enum Values<'a> {
    Short(&'a StringArray),
    Long(&'a LargeStringArray),
    Views(&'a StringViewArray),
    /// All of them together, and where each ends.
    Written(String, Vec<usize>),
    /// For each row, a row of the dictionary.
    Coded(Vec<usize>, Box<Texts<'a>>),
}

impl<'a> Texts<'a> {
    /// `None` if the values are lists, say, or structures.
    pub(super) fn new(array: &'a dyn Array) -> Option<Texts<'a>> {
        let values: Values<'a> = downcast_integer_array!(
            array => written(array, |row, text| write!(text, "{}", array.value(row))),
            DataType::Utf8 => Values::Short(array.as_string()),
            DataType::LargeUtf8 => Values::Long(array.as_string()),
            DataType::Utf8View => Values::Views(array.as_string_view()),
            DataType::Dictionary(..) => coded(array)?,
            DataType::Null => written(array, |_, _| Ok(())),
            DataType::Boolean => written(array, |row, text| write!(text, "{}", array.as_boolean().value(row))),
            DataType::Float16 => numbers::<types::Float16Type>(array),
            DataType::Float32 => numbers::<types::Float32Type>(array),
            DataType::Float64 => numbers::<types::Float64Type>(array),
            DataType::Decimal32(..) => decimals::<types::Decimal32Type>(array),
            DataType::Decimal64(..) => decimals::<types::Decimal64Type>(array),
            DataType::Decimal128(..) => decimals::<types::Decimal128Type>(array),
            DataType::Decimal256(..) => decimals::<types::Decimal256Type>(array),
            DataType::Binary => written(array, |row, text| bytes(array.as_binary::<i32>().value(row), text)),
            DataType::LargeBinary => written(array, |row, text| bytes(array.as_binary::<i64>().value(row), text)),
            DataType::BinaryView => written(array, |row, text| bytes(array.as_binary_view().value(row), text)),
            DataType::FixedSizeBinary(_) => written(array, |row, text| id(array.as_fixed_size_binary().value(row), text)),
            _ => dates(array)?,
        );
        Some(Texts { array, values })
    }

    /// `None` for a null.
    #[inline]
    pub(super) fn get(&self, row: usize) -> Option<&str> {
        match &self.values {
            Values::Short(array) => array.is_valid(row).then(|| array.value(row)),
            Values::Long(array) => array.is_valid(row).then(|| array.value(row)),
            Values::Views(array) => array.is_valid(row).then(|| array.value(row)),
            Values::Written(text, ends) => {
                Some(&text[row.checked_sub(1).map_or(0, |before| ends[before])..ends[row]])
            }
            Values::Coded(rows, dictionary) => {
                dictionary.get(*rows.get(row).filter(|_| self.array.is_valid(row))?)
            }
        }
    }
}

fn coded(array: &dyn Array) -> Option<Values<'_>> {
    let dictionary: &dyn Array = array.as_any_dictionary().values();
    let rows: Vec<usize> = if dictionary.is_empty() {
        Vec::new()
    } else {
        array.as_any_dictionary().normalized_keys()
    };
    if dictionary.len() <= array.len() || dictionary.data_type().is_string() {
        return Some(Values::Coded(rows, Box::new(Texts::new(dictionary)?)));
    }
    // Many batches may share a long dictionary, so each writes only the values that it uses.
    Texts::new(&dictionary.slice(0, 0))?;
    Some(written(array, |row, text| {
        let value: ArrayRef = dictionary.slice(rows[row], 1);
        text.write_str(
            Texts::new(&value).as_ref().and_then(|texts| texts.get(0)).unwrap_or_default(),
        )
    }))
}

/// A null is written as nothing, which is as missing as a null is.
fn written(
    array: &dyn Array,
    write: impl Fn(usize, &mut String) -> fmt::Result,
) -> Values<'static> {
    let mut text = String::new();
    let end = |row: usize| {
        if array.is_valid(row) {
            write(row, &mut text).expect("a string takes any text");
        }
        text.len()
    };
    let ends: Vec<usize> = (0..array.len()).map(end).collect();
    Values::Written(text, ends)
}

/// To pandas, NaN is a null.
fn numbers<T: ArrowPrimitiveType<Native: Display + Into<f64>>>(
    array: &dyn Array,
) -> Values<'static> {
    written(array, |row, text| match array.as_primitive::<T>().value(row) {
        value if value.into().is_nan() => Ok(()),
        value => write!(text, "{value}"),
    })
}

fn decimals<T: DecimalType>(array: &dyn Array) -> Values<'static> {
    written(array, |row, text| text.write_str(&array.as_primitive::<T>().value_as_string(row)))
}

/// Older writers do not mark their strings as such. Any other bytes are escaped, and so are backslashes then.
fn bytes(bytes: &[u8], text: &mut String) -> fmt::Result {
    match str::from_utf8(bytes) {
        Ok(string) if !string.contains("\\x") => text.write_str(string),
        _ => bytes.iter().try_for_each(|byte| write!(text, "\\x{byte:02x}")),
    }
}

/// In hexadecimal, and as a UUID if it has 16 bytes.
fn id(bytes: &[u8], text: &mut String) -> fmt::Result {
    bytes.iter().enumerate().try_for_each(|(place, byte)| {
        let has_dash: bool = bytes.len() == 16 && matches!(place, 4 | 6 | 8 | 10);
        write!(text, "{}{byte:02x}", if has_dash { "-" } else { "" })
    })
}

/// Timestamps, dates and times of day, in ISO 8601.
fn dates(array: &dyn Array) -> Option<Values<'static>> {
    const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
    /// The nanoseconds in 400 years, after which the calendar repeats. Counting these apart lets
    /// a year be later than 9999, where `DateTime` ends.
    const CYCLE: i128 = 146_097 * 86_400 * 1_000_000_000;
    let times = Times::new(array)?;
    Some(written(array, |row, text| {
        let nanos: i128 = times.get(row).unwrap_or_default();
        let wall: DateTime = EPOCH + SignedDuration::from_nanos_i128(nanos.rem_euclid(CYCLE));
        let year: i128 = i128::from(wall.year()) + 400 * nanos.div_euclid(CYCLE);
        let date = |text: &mut String| {
            match year {
                0..=9999 => write!(text, "{year:04}")?,
                _ => write!(text, "{year:+07}")?,
            }
            write!(text, "-{:02}-{:02}", wall.month(), wall.day())
        };
        let clock = Time::from(wall);
        match array.data_type() {
            DataType::Timestamp(_, zone) => {
                date(text)?;
                write!(text, "T{clock}{}", if zone.is_some() { "Z" } else { "" })
            }
            DataType::Date32 | DataType::Date64 => date(text),
            _ => write!(text, "{clock}"),
        }
    }))
}
