//! A column of timestamps, dates or times of day, as nanoseconds.

use arrow_array::cast::AsArray;
use arrow_array::{Array, types};
use arrow_schema::{DataType, TimeUnit};

pub(super) struct Times<'a> {
    array: &'a dyn Array,
    counts: Counts<'a>,
    /// The nanoseconds in each that is counted.
    unit: i128,
    /// Whether they name no zone.
    pub(super) is_local: bool,
}

enum Counts<'a> {
    Narrow(&'a [i32]),
    Wide(&'a [i64]),
}

impl<'a> Times<'a> {
    /// Whether a column of this `kind` holds instants, or what some clock showed at them.
    pub(super) fn are_instants(kind: &DataType) -> bool {
        matches!(kind, DataType::Timestamp(..) | DataType::Date32 | DataType::Date64)
    }

    /// `None` if it is of another kind.
    pub(super) fn new(array: &'a dyn Array) -> Option<Times<'a>> {
        use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
        const SECOND: i128 = 1_000_000_000;
        macro_rules! counts {
            ($width:ident, $kind:ident) => {
                Counts::$width(array.as_primitive::<types::$kind>().values())
            };
        }
        let (counts, unit): (Counts<'a>, i128) = match array.data_type() {
            DataType::Timestamp(Second, _) => (counts!(Wide, TimestampSecondType), SECOND),
            DataType::Timestamp(Millisecond, _) => {
                (counts!(Wide, TimestampMillisecondType), 1_000_000)
            }
            DataType::Timestamp(Microsecond, _) => (counts!(Wide, TimestampMicrosecondType), 1000),
            DataType::Timestamp(Nanosecond, _) => (counts!(Wide, TimestampNanosecondType), 1),
            DataType::Date32 => (counts!(Narrow, Date32Type), 86_400 * SECOND),
            DataType::Date64 => (counts!(Wide, Date64Type), 1_000_000),
            DataType::Time32(Second) => (counts!(Narrow, Time32SecondType), SECOND),
            DataType::Time32(Millisecond) => (counts!(Narrow, Time32MillisecondType), 1_000_000),
            DataType::Time64(Microsecond) => (counts!(Wide, Time64MicrosecondType), 1000),
            DataType::Time64(Nanosecond) => (counts!(Wide, Time64NanosecondType), 1),
            _ => return None,
        };
        let is_local: bool = !matches!(array.data_type(), DataType::Timestamp(_, Some(_)));
        Some(Times { array, counts, unit, is_local })
    }

    /// `None` for a null.
    #[inline]
    pub(super) fn get(&self, row: usize) -> Option<i128> {
        let count: i128 = match self.counts {
            Counts::Narrow(counts) => counts[row].into(),
            Counts::Wide(counts) => counts[row].into(),
        };
        self.array.is_valid(row).then_some(count * self.unit)
    }
}
