//! Windows and keys as Arrow columns.

use std::sync::Arc;

use arrow_array::builder::{Int64Builder, LargeListBuilder, LargeStringBuilder};
use arrow_array::types::{self, ArrowPrimitiveType};
use arrow_array::{ArrayRef, Int64Array, PrimitiveArray};
use subseq_archive::{Context, Found, Key, Query};

use crate::table::{Column, Table};

#[derive(Default)]
pub(crate) struct Keys(LargeStringBuilder);

impl Keys {
    /// The key of a sequence is the number of its line.
    pub(crate) fn push(&mut self, key: Option<Key<'_>>) {
        match key {
            Some(Key::Name(name)) => self.0.append_value(name),
            Some(Key::Line(line)) => self.0.append_value(line.to_string()),
            None => self.0.append_null(),
        }
    }

    pub(crate) fn finish(mut self) -> Column {
        ("key", Arc::new(self.0.finish()))
    }
}

pub(crate) struct Windows {
    keys: Keys,
    ends: [Vec<i64>; 2],
    times: Option<[Vec<Option<i128>>; 2]>,
    steps: Option<Steps>,
}

/// What `show` adds: a list for each window.
#[derive(Default)]
struct Steps {
    positions: LargeListBuilder<Int64Builder>,
    events: LargeListBuilder<LargeStringBuilder>,
    contexts: LargeListBuilder<LargeStringBuilder>,
}

impl Windows {
    pub(crate) fn new(query: &Query) -> Windows {
        let (keys, ends) = Default::default();
        Windows {
            keys,
            ends,
            times: query.times.then(Default::default),
            steps: query.show.then(Steps::default),
        }
    }

    pub(crate) fn push(&mut self, found: &Found<'_>) {
        self.keys.push(found.key);
        for (end, position) in [found.first, found.last].into_iter().enumerate() {
            self.ends[end].push(position as i64);
            self.times
                .iter_mut()
                .for_each(|times| times[end].push(found.times.map(|both| both[end].nanos())));
        }
        let Some(Steps { positions, events, contexts }) = &mut self.steps else { return };
        positions.append_value(found.steps.iter().map(|step| Some(step.position as i64)));
        events.append_value(
            found.steps.iter().map(|step| Some(String::from_utf8_lossy(&step.event))),
        );
        contexts.append_value(found.steps.iter().map(|step| Some(context(&step.context))));
    }

    pub(crate) fn finish(self) -> Table {
        let [first, last] = self.ends.map(|ends| Arc::new(Int64Array::from(ends)) as ArrayRef);
        let mut columns: Vec<Column> = vec![self.keys.finish(), ("first", first), ("last", last)];
        if let Some(times) = self.times {
            let arrays =
                in_one_unit::<types::TimestampMicrosecondType, types::TimestampNanosecondType>(
                    &times,
                    |micros| Arc::new(micros.with_timezone("UTC")),
                    |nanos| Arc::new(nanos.with_timezone("UTC")),
                );
            columns.extend(["first_time", "last_time"].into_iter().zip(arrays));
        }
        if let Some(Steps { mut positions, mut events, mut contexts }) = self.steps {
            let arrays: [ArrayRef; 3] = [
                Arc::new(positions.finish()),
                Arc::new(events.finish()),
                Arc::new(contexts.finish()),
            ];
            columns.extend(["positions", "events", "contexts"].into_iter().zip(arrays));
        }
        Table::new(columns)
    }
}

/// A step's source line, or in a text what lies between it and the step before.
fn context(context: &Context) -> String {
    match context {
        Context::Line { text, .. } => text.clone(),
        Context::Gap { head, omitted, tail, .. } => {
            let gap: String =
                if *omitted > 0 { format!("…({omitted} more)…") } else { String::new() };
            String::from_utf8_lossy(&[head, gap.as_bytes(), tail].concat()).into_owned()
        }
    }
}

/// Two columns of nanoseconds. They become microseconds, which reach every year, unless one has finer digits and all fit.
pub(crate) fn in_one_unit<
    Micros: ArrowPrimitiveType<Native = i64>,
    Nanos: ArrowPrimitiveType<Native = i64>,
>(
    columns: &[Vec<Option<i128>>; 2],
    of_micros: fn(PrimitiveArray<Micros>) -> ArrayRef,
    of_nanos: fn(PrimitiveArray<Nanos>) -> ArrayRef,
) -> [ArrayRef; 2] {
    let all = || columns.iter().flatten().flatten();
    let is_fine: bool =
        all().any(|nanos| nanos % 1000 != 0) && all().all(|&nanos| i64::try_from(nanos).is_ok());
    columns.each_ref().map(|column| {
        let unit: i128 = if is_fine { 1 } else { 1000 };
        let counts = column.iter().map(|nanos| nanos.map(|nanos| nanos.div_euclid(unit) as i64));
        if is_fine { of_nanos(counts.collect()) } else { of_micros(counts.collect()) }
    })
}
