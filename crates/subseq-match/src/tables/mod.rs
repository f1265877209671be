//! The `tables` engine, after Yamamoto, Bannai, Inenaga and Takeda.
//!
//! Each rule keeps, for every cut of the pattern, the shortest prefix of its
//! string that holds the steps after the cut, and the shortest suffix that
//! holds those before it. A pair's rows and its own windows follow from its
//! children's rows in O(m) time.

mod ends;
mod row;

use slp::{Pair, Rule, RuleId, Slp};

pub(crate) use self::ends::Ends;
use self::row::Cell;
use crate::Window;
use crate::classes::Classes;
use crate::tree::{AnyTree, WindowTree};

/// Whether lengths fit in 32-bit cells.
fn is_narrow(slp: &Slp) -> bool {
    slp.len() < u32::UNFINISHED.into()
}

/// The bytes that the tables take for each rule.
pub(crate) fn entry_size(slp: &Slp, steps: usize) -> usize {
    2 * (steps + 1) * if is_narrow(slp) { 4 } else { 8 } + size_of::<u64>()
}

/// The number of minimal windows within the span limit, in O(nm) time.
pub(crate) fn count(slp: &Slp, classes: &Classes, max_span: u64) -> u64 {
    if is_narrow(slp) {
        Tables::<u32>::new(slp, classes, max_span).count_start()
    } else {
        Tables::<u64>::new(slp, classes, max_span).count_start()
    }
}

/// The windows of a grammar's binary form, in O(nm) time.
pub(crate) fn tree<'a>(slp: &'a Slp, classes: &Classes, max_span: u64) -> Box<dyn AnyTree + 'a> {
    if is_narrow(slp) {
        Box::new(Tables::<u32>::new(slp.binary(), classes, max_span))
    } else {
        Box::new(Tables::<u64>::new(slp.binary(), classes, max_span))
    }
}

struct Tables<'a, C> {
    slp: &'a Slp,
    max_span: u64,
    /// The cells of a row: m + 1.
    width: usize,
    /// For each rule, its prefix row and then its suffix row.
    cells: Vec<C>,
    counts: Vec<u64>,
}

/// The two rows of the rule at `index`.
#[inline(always)]
fn rows<C>(cells: &[C], width: usize, index: usize) -> (&[C], &[C]) {
    cells[2 * width * index..][..2 * width].split_at(width)
}

impl<'a, C: Cell> Tables<'a, C> {
    fn new(slp: &'a Slp, classes: &Classes, max_span: u64) -> Self {
        let width: usize = classes.steps() + 1;
        let mut cells: Vec<C> = vec![C::default(); 2 * width * slp.rule_count()];
        let mut counts: Vec<u64> = Vec::with_capacity(slp.rule_count());
        for (&symbol, rows) in slp.terminals().iter().zip(cells.chunks_exact_mut(2 * width)) {
            let (prefix, suffix) = rows.split_at_mut(width);
            counts.push(row::of_class(classes, classes.of(symbol), max_span, prefix, suffix));
        }
        for &Pair { left, right } in slp.pairs() {
            let (earlier, new) = cells.split_at_mut(2 * width * counts.len());
            let (prefix, suffix) = new[..2 * width].split_at_mut(width);
            let (left_prefix, left_suffix) = rows(earlier, width, left.index());
            let (right_prefix, right_suffix) = rows(earlier, width, right.index());
            row::join(left_prefix, slp.rule_len(left), right_prefix, prefix);
            row::join(right_suffix, slp.rule_len(right), left_suffix, suffix);
            let own: u64 = row::count_crossings(left_suffix, right_prefix, max_span);
            counts.push(counts[left.index()] + counts[right.index()] + own);
        }
        Tables { slp, max_span, width, cells, counts }
    }

    /// Streams the start sequence, of which only the suffix row so far is needed.
    fn count_start(&self) -> u64 {
        let mut before: Vec<C> = (0..self.width).map(C::state).collect();
        let mut joined: Vec<C> = before.clone();
        let mut count: u64 = 0;
        for &rule in self.slp.start() {
            let (prefix, suffix) = rows(&self.cells, self.width, rule.index());
            count +=
                self.counts[rule.index()] + row::count_crossings(&before, prefix, self.max_span);
            row::join(suffix, self.slp.rule_len(rule), &before, &mut joined);
            std::mem::swap(&mut before, &mut joined);
        }
        count
    }
}

impl<C: Cell> WindowTree for Tables<'_, C> {
    #[inline]
    fn slp(&self) -> &Slp {
        self.slp
    }

    #[inline]
    fn count(&self, rule: RuleId) -> u64 {
        self.counts[rule.index()]
    }

    fn own(&self, rule: RuleId, start: u64, found: &mut Vec<Window>) {
        let Rule::Pair(Pair { left, right }) = self.slp.rule(rule) else {
            return found.push(Window { start, end: start + 1 });
        };
        let middle: u64 = start + self.slp.rule_len(left);
        let suffix: &[C] = rows(&self.cells, self.width, left.index()).1;
        let prefix: &[C] = rows(&self.cells, self.width, right.index()).0;
        row::crossings(suffix, prefix, self.max_span, |before, after, is_window| {
            if is_window {
                found.push(Window { start: middle - before, end: middle + after });
            }
        });
    }
}
