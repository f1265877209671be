//! The `tables` engine, after Yamamoto, Bannai, Inenaga and Takeda.
//!
//! Each rule keeps, for every cut of the pattern, the shortest prefix of its
//! string that holds the steps after the cut, and the shortest suffix that
//! holds those before it. A pair's rows and its own windows follow from its
//! children's rows in O(m) time.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod ends;
mod row;

use slp::{Pair, Rule, RuleId, Slp};

pub(crate) use self::ends::Ends;
use self::row::{Cell, RowOps, Scalar};
use crate::Window;
use crate::classes::Classes;
use crate::tree::{AnyTree, Seam, Seams, WindowTree};

/// Whether lengths fit in 32-bit cells.
fn is_narrow(slp: &Slp) -> bool {
    slp.len() < u32::UNFINISHED.into()
}

/// The cells of a row, if rows are worked on in vector registers.
pub(crate) fn vector_width(slp: &Slp, steps: usize) -> Option<usize> {
    #[cfg(target_arch = "x86_64")]
    let width: Option<usize> = avx2::width(steps);
    #[cfg(not(target_arch = "x86_64"))]
    let width: Option<usize> = None.map(|()| steps);
    width.filter(|_| is_narrow(slp))
}

/// The bytes that the tables take for each rule.
pub(crate) fn entry_size(slp: &Slp, steps: usize) -> usize {
    let width: usize = vector_width(slp, steps).unwrap_or(steps + 1);
    2 * width * if is_narrow(slp) { 4 } else { 8 } + size_of::<u64>()
}

/// The number of minimal windows within the span limit, in O(nm) time.
pub(crate) fn count(slp: &Slp, classes: &Classes, max_span: u64) -> u64 {
    Query { slp, classes, max_span }.dispatch(Count)
}

/// The windows of a grammar's rules, in O(nm) time.
pub(crate) fn tree<'a>(slp: &'a Slp, classes: &Classes, max_span: u64) -> Box<dyn AnyTree + 'a> {
    Query { slp, classes, max_span }.dispatch(Keep)
}

#[derive(Clone, Copy)]
struct Query<'a, 'c> {
    slp: &'a Slp,
    classes: &'c Classes,
    max_span: u64,
}

impl<'a> Query<'a, '_> {
    /// Builds the tables with the narrowest cells and the fastest operations, for `then`.
    fn dispatch<T: Then<'a>>(self, then: T) -> T::Output {
        let scalar = Scalar { steps: self.classes.steps(), max_span: self.max_span };
        if !is_narrow(self.slp) {
            return self.run::<u64, T>(scalar, then);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(output) = avx2::run(self, then) {
            return output;
        }
        self.run::<u32, T>(scalar, then)
    }

    #[inline(always)]
    fn run<C: Cell, T: Then<'a>>(self, ops: impl RowOps<C>, then: T) -> T::Output {
        then.finish(ops, Tables::new(ops, self.slp, self.classes, self.max_span))
    }
}

/// What is done with the tables once they are built.
trait Then<'a>: Copy {
    type Output;
    fn finish<C: Cell>(self, ops: impl RowOps<C>, tables: Tables<'a, C>) -> Self::Output;
}

/// The suffix row of the start sequence so far, which is all that the rest needs of it.
struct Before<C> {
    row: Vec<C>,
    /// The same without the last rule.
    earlier: Vec<C>,
}

impl<C: Cell> Before<C> {
    fn new(ops: impl RowOps<C>) -> Before<C> {
        let row: Vec<C> = (0..ops.width()).map(C::unfinished).collect();
        Before { earlier: row.clone(), row }
    }

    /// Adds `rule`, and returns how many windows cross into it.
    #[inline(always)]
    fn append(&mut self, ops: impl RowOps<C>, tables: &Tables<'_, C>, rule: RuleId) -> u64 {
        let (prefix, suffix) = rows(&tables.cells, ops.width(), rule.index());
        std::mem::swap(&mut self.row, &mut self.earlier);
        ops.join(suffix, tables.slp.rule_len(rule), &self.earlier, &mut self.row);
        ops.count_crossings(&self.earlier, prefix)
    }
}

/// Streams the start sequence.
#[derive(Clone, Copy)]
struct Count;

impl<'a> Then<'a> for Count {
    type Output = u64;

    #[inline(always)]
    fn finish<C: Cell>(self, ops: impl RowOps<C>, tables: Tables<'a, C>) -> u64 {
        let (mut before, mut count): (Before<C>, u64) = (Before::new(ops), 0);
        for &rule in tables.slp.start() {
            count += before.append(ops, &tables, rule) + tables.counts[rule.index()];
        }
        count
    }
}

/// Keeps the tables, to list windows from.
#[derive(Clone, Copy)]
struct Keep;

impl<'a> Then<'a> for Keep {
    type Output = Box<dyn AnyTree + 'a>;

    fn finish<C: Cell>(self, ops: impl RowOps<C>, tables: Tables<'a, C>) -> Self::Output {
        Box::new(Tree { tables, ops })
    }
}

struct Tables<'a, C> {
    slp: &'a Slp,
    scalar: Scalar,
    /// The cells of a row.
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
    #[inline(always)]
    fn new(ops: impl RowOps<C>, slp: &'a Slp, classes: &Classes, max_span: u64) -> Self {
        let width: usize = ops.width();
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
            ops.join(left_prefix, slp.rule_len(left), right_prefix, prefix);
            ops.join(right_suffix, slp.rule_len(right), left_suffix, suffix);
            let own: u64 = ops.count_crossings(left_suffix, right_prefix);
            // A rule that is too long for its cells is not in use, and may wrap.
            counts.push(counts[left.index()].wrapping_add(counts[right.index()]).wrapping_add(own));
        }
        Tables { slp, scalar: Scalar { steps: classes.steps(), max_span }, width, cells, counts }
    }
}

struct Tree<'a, C, O> {
    tables: Tables<'a, C>,
    ops: O,
}

impl<C: Cell, O: RowOps<C>> Tree<'_, C, O> {
    /// Appends the windows from a string with this `suffix` row into the rule `right`, which begins at `middle`.
    #[inline]
    fn cross(&self, suffix: &[C], right: RuleId, middle: u64, found: &mut Vec<Window>) {
        let prefix: &[C] = rows(&self.tables.cells, self.ops.width(), right.index()).0;
        self.tables.scalar.crossings(suffix, prefix, |before, after, is_window| {
            if is_window {
                found.push(Window { start: middle - before, end: middle + after });
            }
        });
    }
}

impl<C: Cell, O: RowOps<C>> WindowTree for Tree<'_, C, O> {
    #[inline]
    fn slp(&self) -> &Slp {
        self.tables.slp
    }

    fn steps(&self) -> usize {
        self.tables.scalar.steps
    }

    #[inline]
    fn count(&self, rule: RuleId) -> u64 {
        self.tables.counts[rule.index()]
    }

    fn heap_size(&self) -> usize {
        size_of_val(&self.tables.cells[..]) + size_of_val(&self.tables.counts[..])
    }

    fn own(&self, rule: RuleId, start: u64, found: &mut Vec<Window>) {
        let Rule::Pair(Pair { left, right }) = self.slp().rule(rule) else {
            return found.push(Window { start, end: start + 1 });
        };
        let suffix: &[C] = rows(&self.tables.cells, self.ops.width(), left.index()).1;
        self.cross(suffix, right, start + self.slp().rule_len(left), found);
    }

    fn seams(&self) -> Box<dyn Seams + '_> {
        Box::new((self, Before::new(self.ops)))
    }
}

impl<C: Cell, O: RowOps<C>> Seams for (&Tree<'_, C, O>, Before<C>) {
    fn advance(&mut self, at: &mut Seam, found: &mut Vec<Window>) {
        let (tree, before) = self;
        tree.ops.enable(
            #[inline(always)]
            || {
                for &rule in &tree.slp().start()[at.rules..] {
                    at.fetch_ahead(tree.slp().start(), |rule| {
                        let (prefix, suffix) =
                            rows(&tree.tables.cells, tree.ops.width(), rule.index());
                        prefix[0].into()
                            ^ suffix[suffix.len() - 1].into()
                            ^ tree.count(rule)
                            ^ tree.slp().rule_len(rule)
                    });
                    let (middle, crossings) =
                        (at.position, before.append(tree.ops, &tree.tables, rule));
                    *at =
                        Seam { rules: at.rules + 1, position: middle + tree.slp().rule_len(rule) };
                    if crossings > 0 {
                        return tree.cross(&before.earlier, rule, middle, found);
                    } else if tree.count(rule) > 0 {
                        return;
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Sample, check};

    use super::*;
    use crate::{Pattern, Scanner};

    #[test]
    fn scalar_and_vector_rows_count_the_same() {
        fn property(Sample { slp, text }: Sample, steps: Vec<u8>, span: u8) {
            let max_span = if span < 99 { span.into() } else { u64::MAX };
            let steps = steps.iter().chain(&[0]).take(33).map(|&s| s % 2..=s % 2 + s / 128);
            let pattern = Pattern::new(steps).unwrap().without(span % 9 + 2).max_span(max_span);
            let mut expected = 0;
            Scanner::new(&pattern).feed(&text, |_| expected += 1);

            let query = Query { slp: &slp, classes: &Classes::new(&pattern), max_span };
            let scalar = Scalar { steps: pattern.step_count(), max_span };
            let counts = [query.run::<u32, _>(scalar, Count), query.run::<u64, _>(scalar, Count)];
            assert_eq!((counts, query.dispatch(Count)), ([expected; 2], expected));
        }
        check(1000, property as fn(_, _, _));
    }
}
