//! The rows of a whole text, which can be extended by those of the next.

use slp::{Slp, Symbol};

use super::row::{self, Cell, RowOps, Scalar};
use super::{Tables, rows};
use crate::classes::Classes;

/// What a text's neighbours need to know of it, and its count.
#[derive(Clone, Debug)]
pub(crate) struct Ends {
    prefix: Vec<u64>,
    suffix: Vec<u64>,
    /// Room for a new row.
    spare: Vec<u64>,
    pub(crate) len: u64,
    ops: Scalar,
    pub(crate) count: u64,
}

impl Ends {
    pub(crate) fn of(slp: &Slp, classes: &Classes, max_span: u64) -> Ends {
        let mut ends = Ends::of_nothing(classes, max_span);
        let tables: Tables<'_, u64> = Tables::new(ends.ops, slp, classes, max_span);
        for &rule in slp.start() {
            let (prefix, suffix) = rows(&tables.cells, tables.width, rule.index());
            ends.extend(prefix, suffix, slp.rule_len(rule), tables.counts[rule.index()]);
        }
        ends
    }

    pub(crate) fn of_symbols(
        symbols: impl Iterator<Item = Symbol>,
        classes: &Classes,
        max_span: u64,
    ) -> Ends {
        let mut ends = Ends::of_nothing(classes, max_span);
        let Ends { mut prefix, mut suffix, .. } = ends.clone();
        for class in symbols.map(|symbol| classes.of(symbol)) {
            let count: u64 = row::of_class(classes, class, max_span, &mut prefix, &mut suffix);
            ends.extend(&prefix, &suffix, 1, count);
        }
        ends
    }

    pub(crate) fn append(&mut self, next: &Ends) {
        self.extend(&next.prefix, &next.suffix, next.len, next.count);
    }

    fn of_nothing(classes: &Classes, max_span: u64) -> Ends {
        let row: Vec<u64> = (0..=classes.steps()).map(u64::unfinished).collect();
        let ops = Scalar { steps: classes.steps(), max_span };
        Ends { prefix: row.clone(), suffix: row.clone(), spare: row, len: 0, ops, count: 0 }
    }

    fn extend(&mut self, prefix: &[u64], suffix: &[u64], len: u64, count: u64) {
        self.count += count + self.ops.count_crossings(&self.suffix, prefix);
        self.ops.join(&self.prefix, self.len, prefix, &mut self.spare);
        std::mem::swap(&mut self.prefix, &mut self.spare);
        self.ops.join(suffix, len, &self.suffix, &mut self.spare);
        std::mem::swap(&mut self.suffix, &mut self.spare);
        self.len += len;
    }
}
