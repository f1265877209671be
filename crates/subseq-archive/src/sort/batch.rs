//! Some events of a log that follow one another.

use subseq_store::Strings;

use super::row::Row;

/// What is kept of some events. It is made on any thread, and so numbers its own keys and names.
#[derive(Debug, Default)]
pub(crate) struct Batch {
    pub(crate) rows: Vec<Row>,
    /// The keys that the rows number, in order of first appearance.
    pub(crate) keys: Strings,
    /// The names that they number. Where rows have classes, these are only a sample for warnings.
    pub(crate) names: Strings,
    /// How many events have each name, where the rows have names.
    pub(crate) counts: Vec<u64>,
    /// The values of fields, and a place among them for each field of each [marked](Row::mark) row, until
    /// they are [attached](super::ValueTable::attach).
    pub(crate) values: Strings,
    pub(crate) value_places: Vec<u32>,
    /// Where rows have [notes](super::Note), their payloads are offsets in this.
    pub(crate) notes: Vec<u8>,
    /// What a [`ShardFormat`](super::ShardFormat) made, if that takes the place of the rows and the keys.
    pub(crate) sharded: Vec<u8>,
    /// The classes of events that may have no rows, so that their steps are still known to match.
    pub(crate) rowless_classes: Vec<u32>,
    /// A few different times of day, if those are asked for.
    pub(crate) clocks: Vec<i128>,
    /// The earliest and the latest time, if those are asked for.
    pub(crate) extent: Option<[i128; 2]>,
}
