//! Funnels, and the durations behind their quantiles, as Arrow columns.

use std::sync::Arc;

use arrow_array::Int64Array;
use arrow_array::builder::LargeStringBuilder;
use arrow_array::types::{DurationMicrosecondType, DurationNanosecondType};
use subseq_archive::{Breakdown, Query, Stage};

use crate::results::in_one_unit;
use crate::table::{Column, Table};

/// The columns that a breakdown puts first.
struct Labels {
    periods: Option<LargeStringBuilder>,
    values: Option<LargeStringBuilder>,
}

impl Labels {
    fn new(breakdown: &Breakdown) -> Labels {
        Labels {
            periods: breakdown.every.map(|_| LargeStringBuilder::new()),
            values: breakdown.field.as_ref().map(|_| LargeStringBuilder::new()),
        }
    }

    /// The value of the records that lack the field becomes null.
    fn push(&mut self, period: Option<&str>, value: Option<&str>) {
        for (column, text) in [(&mut self.periods, period), (&mut self.values, value)] {
            column
                .iter_mut()
                .for_each(|column| column.append_option(text.filter(|text| !text.is_empty())));
        }
    }

    fn finish(self) -> Vec<Column> {
        let columns = [("period", self.periods), ("value", self.values)].into_iter();
        columns.filter_map(|(name, texts)| Some((name, Arc::new(texts?.finish()) as _))).collect()
    }
}

/// A row for each step of each funnel.
pub(crate) struct Funnels {
    labels: Labels,
    steps: LargeStringBuilder,
    keys: Vec<i64>,
    /// The medians and the 90th percentiles, in nanoseconds.
    quantiles: Option<[Vec<Option<i128>>; 2]>,
}

impl Funnels {
    pub(crate) fn new(query: &Query, breakdown: &Breakdown) -> Funnels {
        let (steps, keys) = Default::default();
        Funnels {
            labels: Labels::new(breakdown),
            steps,
            keys,
            quantiles: query.times.then(Default::default),
        }
    }

    pub(crate) fn push(&mut self, period: Option<&str>, value: Option<&str>, stages: &[Stage]) {
        for stage in stages {
            self.labels.push(period, value);
            self.steps.append_value(String::from_utf8_lossy(&stage.step));
            self.keys.push(stage.keys as i64);
            for (column, quantile) in
                self.quantiles.iter_mut().flatten().zip([stage.median, stage.p90])
            {
                column.push(quantile.map(|quantile| quantile.as_nanos() as i128));
            }
        }
    }

    pub(crate) fn finish(mut self) -> Table {
        let mut columns: Vec<Column> = self.labels.finish();
        columns.push(("step", Arc::new(self.steps.finish())));
        columns.push(("keys", Arc::new(Int64Array::from(self.keys))));
        if let Some(quantiles) = self.quantiles {
            let arrays = in_one_unit::<DurationMicrosecondType, DurationNanosecondType>(
                &quantiles,
                |micros| Arc::new(micros),
                |nanos| Arc::new(nanos),
            );
            columns.extend(["median", "p90"].into_iter().zip(arrays));
        }
        Table::new(columns)
    }
}

/// A row for each key and each step after the first that it reached, from which Spark ranks the quantiles of all parts.
pub(crate) struct Durations {
    labels: Labels,
    /// From 0.
    steps: Vec<i64>,
    micros: Vec<i64>,
}

impl Durations {
    pub(crate) fn new(breakdown: &Breakdown) -> Durations {
        Durations { labels: Labels::new(breakdown), steps: Vec::new(), micros: Vec::new() }
    }

    pub(crate) fn push(&mut self, period: Option<&str>, value: &str, step: usize, nanos: i128) {
        self.labels.push(period, Some(value));
        self.steps.push(step as i64);
        self.micros.push((nanos / 1000) as i64);
    }

    pub(crate) fn finish(self) -> Table {
        let mut columns: Vec<Column> = self.labels.finish();
        columns.push(("place", Arc::new(Int64Array::from(self.steps))));
        columns.push(("micros", Arc::new(Int64Array::from(self.micros))));
        Table::new(columns)
    }
}
