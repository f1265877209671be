//! The paper's solution: coloured ancestors in the heavy forest.
//!
//! A rule is coloured with the labels of its light child, in one index if that
//! is its left child and in another if it is the right one. One query then
//! finds the nearest light child with a label along a whole run of heavy edges.
//! The forest's roots are the terminals, so an ancestor in it is a descendant
//! in the grammar.
//!
//! Two things differ from the paper. Each index covers the whole forest, since
//! one for each tree would take σ words for each of σ trees. And the rule at
//! which a path leaves a tree is looked at on its own, since its colours say
//! nothing of its heavy child, and may describe the path itself.

use std::borrow::Borrow;

use packed_bits::BitMatrix;
use slp::{HeavyForest, Rule, RuleId, Slp, Symbol, Visit};
use smallvec::SmallVec;
use tree_color::{ColoredAncestors, Forest};

use crate::direction::{BACKWARD, FORWARD, Place, Split};
use crate::index::private::Sealed;
use crate::sets::{Column, LabelSets};
use crate::{Error, Label, SuccessorIndex};

/// The paper's trade-off (i): built in O(n + nσ/w) time, with queries in O(log N log w).
pub type HeavyLog<G> = Heavy<G, tree_color::ClusteredLog>;

/// The paper's trade-off (ii): built in O(n + (nσ/w) log w) time, with queries in O(log N).
pub type HeavyConst<G> = Heavy<G, tree_color::ClusteredConst>;

/// Successors and predecessors in time that does not depend on the grammar's height.
///
/// Use it as [`HeavyConst`] or [`HeavyLog`]. Both take O(n + nσ/w) words. `G` is
/// how the grammar is held: `&Slp`, `Slp` or `Arc<Slp>`.
#[derive(Clone, Debug)]
pub struct Heavy<G, C> {
    forest: HeavyForest<G>,
    sets: LabelSets,
    /// The paper's L and R.
    lefts: C,
    rights: C,
}

impl<G: Borrow<Slp>, C: ColoredAncestors> Heavy<G, C> {
    /// Builds the index for labels below `label_count`, which is σ, in the time
    /// that [`HeavyConst`] or [`HeavyLog`] states.
    ///
    /// `labels_of` is asked once for each terminal.
    ///
    /// # Errors
    /// If a label is not below `label_count`, or the index does not fit in memory.
    pub fn new<L: IntoIterator<Item = Label>>(
        grammar: G,
        label_count: usize,
        labels_of: impl FnMut(Symbol) -> L,
    ) -> Result<Self, Error> {
        let sets = LabelSets::new(grammar.borrow().binary(), label_count, labels_of)?;
        let forest = HeavyForest::new(grammar);
        let slp: &Slp = forest.slp();
        let rules = || (0..slp.rule_count() as u32).map(RuleId::new);
        let out_of_memory = || Error::OutOfMemory { rules: slp.rule_count(), labels: label_count };

        let shape: Forest = forest.to_forest().map_err(|_| out_of_memory())?;
        let index = |is_left: bool| -> Option<C> {
            let mut colors: BitMatrix = BitMatrix::new(slp.rule_count(), label_count).ok()?;
            for (rule, &pair) in rules().skip(slp.terminals().len()).zip(slp.pairs()) {
                // By offsets, because the two children may be the same rule.
                let is_left_heavy: bool = forest.anchor(rule) < slp.rule_len(pair.left);
                if is_left != is_left_heavy {
                    let light: RuleId = if is_left { pair.left } else { pair.right };
                    sets.copy_row(light, colors.row_mut(rule.index()));
                }
            }
            C::new(&shape, &colors).ok()
        };
        let lefts: C = index(true).ok_or_else(out_of_memory)?;
        let rights: C = index(false).ok_or_else(out_of_memory)?;
        Ok(Heavy { forest, sets, lefts, rights })
    }

    fn find<const AHEAD: bool>(&self, position: u64, label: Label) -> Option<u64> {
        let column: Column<'_> = self.sets.column(label)?;
        let (_, position) = Place::root::<AHEAD>(self.forest.slp(), position)?;
        let mut visits: SmallVec<[Visit; 32]> = SmallVec::new();
        self.forest.trace(position, |visit| {
            if column.has(visit.entry) {
                visits.push(visit);
            }
        });
        let beyond = |visit: &Visit| self.beyond::<AHEAD>(visit, position, column, label);
        Some(self.nearest_in::<AHEAD>(visits.iter().rev().find_map(beyond)?, column, label))
    }

    /// The nearest rule with `label` that hangs from `visit` beyond `position`,
    /// or the terminal at `position` if it has the label.
    #[inline]
    fn beyond<const AHEAD: bool>(
        &self,
        visit: &Visit,
        position: u64,
        column: Column<'_>,
        label: Label,
    ) -> Option<Place> {
        let entry = Place { rule: visit.entry, start: visit.start };
        let exit: Place = self.below(entry, visit.exit.get());
        match self.split::<AHEAD>(exit) {
            None if column.has(exit.rule) => return Some(exit),
            Some(split) if split.is_near::<AHEAD>(position) && column.has(split.far.rule) => {
                return Some(split.far);
            }
            _ => {}
        }
        let far_colors: &C = if AHEAD { &self.rights } else { &self.lefts };
        let node: u32 = far_colors.last_color(visit.before_exit?.get(), entry.rule.get(), label)?;
        Some(self.split::<AHEAD>(self.below(entry, node))?.far)
    }

    /// The first position in `place`, which has `label`, that a search meets with it.
    fn nearest_in<const AHEAD: bool>(
        &self,
        mut place: Place,
        column: Column<'_>,
        label: Label,
    ) -> u64 {
        let (near_colors, far_colors): (&C, &C) =
            if AHEAD { (&self.lefts, &self.rights) } else { (&self.rights, &self.lefts) };
        loop {
            // In the order of the search: the near light children from the
            // outside in, the tree's terminal, the far ones from the inside out.
            let (node, root): (u32, RuleId) = (place.rule.get(), self.forest.root(place.rule));
            let next: Option<Place> = match near_colors.first_color(node, label) {
                Some(found) => self.split::<AHEAD>(self.below(place, found)).map(|s| s.near),
                None if column.has(root) => None,
                None => far_colors
                    .last_color(root.get(), node, label)
                    .and_then(|found| self.split::<AHEAD>(self.below(place, found)))
                    .map(|split| split.far),
            };
            match next {
                Some(light) => place = light,
                None => return place.start + self.forest.anchor(place.rule),
            }
        }
    }

    /// The place of `node`, to which heavy edges lead from `place`.
    #[inline]
    fn below(&self, place: Place, node: u32) -> Place {
        let rule = RuleId::new(node);
        Place {
            rule,
            start: place.start + self.forest.anchor(place.rule) - self.forest.anchor(rule),
        }
    }

    #[inline]
    fn split<const AHEAD: bool>(&self, place: Place) -> Option<Split> {
        let slp: &Slp = self.forest.slp();
        match slp.rule(place.rule) {
            Rule::Terminal(_) => None,
            Rule::Pair(pair) => Some(place.split::<AHEAD>(slp, pair)),
        }
    }
}

impl<G, C> Sealed for Heavy<G, C> {}

impl<G: Borrow<Slp>, C: ColoredAncestors> SuccessorIndex for Heavy<G, C> {
    fn at_or_after(&self, position: u64, label: Label) -> Option<u64> {
        self.find::<FORWARD>(position, label)
    }

    fn at_or_before(&self, position: u64, label: Label) -> Option<u64> {
        self.find::<BACKWARD>(position, label)
    }

    fn heap_size(&self) -> usize {
        self.forest.heap_size()
            + self.sets.heap_size()
            + self.lefts.heap_size()
            + self.rights.heap_size()
    }
}
