//! The paper's simple solution: a walk down the grammar, guided by label sets.

use std::borrow::Borrow;
use std::hint::select_unpredictable;

use slp::{Occurrence, Rule, Slp, Symbol};

use crate::direction::{BACKWARD, FORWARD, Place, Split};
use crate::index::private::Sealed;
use crate::sets::{Column, LabelSets};
use crate::{Cursor, Error, Label, SuccessorIndex};

/// Successors and predecessors in O(h) time. The quickest index to build.
///
/// It keeps σ bits a rule: the labels that occur in the rule's string. `G` is
/// how the grammar is held: `&Slp`, `Slp` or `Arc<Slp>`.
#[derive(Clone, Debug)]
pub struct Walk<G> {
    grammar: G,
    sets: LabelSets,
}

impl<G: Borrow<Slp>> Walk<G> {
    /// Builds the index in O(n + nσ/w) time, where σ is `label_count`.
    ///
    /// `labels_of` is asked once for each terminal.
    ///
    /// # Errors
    /// If a label is not below `label_count`, or the index does not fit in memory.
    pub fn new<L: IntoIterator<Item = Label>>(
        grammar: G,
        label_count: usize,
        labels_of: impl FnMut(Symbol) -> L,
    ) -> Result<Walk<G>, Error> {
        let sets = LabelSets::new(grammar.borrow().binary(), label_count, labels_of)?;
        Ok(Walk { grammar, sets })
    }

    /// A cursor, for queries that each lie near the answer before. O(1).
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self.grammar.borrow().binary(), &self.sets)
    }

    #[inline]
    fn find<const AHEAD: bool>(&self, position: u64, label: Label) -> Option<u64> {
        let slp: &Slp = self.grammar.borrow().binary();
        let column: Column<'_> = self.sets.column(label)?;
        let (root, position) = Place::root::<AHEAD>(slp, position)?;

        // A common label is found in the same rule of the start sequence, with no walk down to it.
        let Occurrence { rule, start } = self.grammar.borrow().covering(position)?;
        if rule != root.rule
            && let Some(found) = search::<AHEAD>(slp, column, Place { rule, start }, position)
        {
            return Some(found);
        }
        search::<AHEAD>(slp, column, root, position)
    }
}

/// The nearest position with the label inside `top`, from `position` on.
///
/// The paper walks down to the position and back up to the first sibling with
/// the label. Remembering that sibling on the way down needs no stack.
#[inline]
fn search<const AHEAD: bool>(
    slp: &Slp,
    column: Column<'_>,
    top: Place,
    position: u64,
) -> Option<u64> {
    // No sibling is `top`, so that stands for none.
    let (mut place, mut sibling): (Place, Place) = (top, top);
    while column.has(place.rule) {
        let Rule::Pair(pair) = slp.rule(place.rule) else { return Some(position) };
        let split: Split = place.split::<AHEAD>(slp, pair);
        let is_near: bool = split.is_near::<AHEAD>(position);
        sibling = select_unpredictable(is_near & column.has(split.far.rule), split.far, sibling);
        place = select_unpredictable(is_near, split.near, split.far);
    }
    if sibling.rule == top.rule {
        return None;
    }

    place = sibling;
    while let Rule::Pair(pair) = slp.rule(place.rule) {
        let Split { near, far, .. } = place.split::<AHEAD>(slp, pair);
        place = select_unpredictable(column.has(near.rule), near, far);
    }
    Some(place.start)
}

impl<G> Sealed for Walk<G> {}

impl<G: Borrow<Slp>> SuccessorIndex for Walk<G> {
    #[inline]
    fn at_or_after(&self, position: u64, label: Label) -> Option<u64> {
        self.find::<FORWARD>(position, label)
    }

    #[inline]
    fn at_or_before(&self, position: u64, label: Label) -> Option<u64> {
        self.find::<BACKWARD>(position, label)
    }

    fn heap_size(&self) -> usize {
        self.sets.heap_size()
    }
}
