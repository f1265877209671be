//! The queries on one colour that is kept as runs.

use super::order::Order;
use super::runs::{Finder, Run, Runs};
use crate::tree::Position;
use crate::{NodeId, present};

/// With no more coloured ancestors than this, `last_color` climbs them one by one.
const FEW_ANCESTORS: u16 = 8;

/// One colour's runs, with the order that they follow.
#[derive(Clone, Copy)]
pub(super) struct Column<'a, F> {
    order: &'a Order,
    runs: &'a Runs,
    finder: F,
}

// Every position here comes from `order`, which checks the node and so gives only
// positions that `finder` knows.
#[allow(unsafe_code)]
impl<'a, F: Finder> Column<'a, F> {
    /// # Safety
    /// `finder` was added to `runs`, which are finished, for the nodes of `order`.
    #[inline(always)]
    pub(super) unsafe fn new(order: &'a Order, runs: &'a Runs, finder: F) -> Column<'a, F> {
        Column { order, runs, finder }
    }

    #[inline(always)]
    fn find(self, position: Position) -> Run {
        // SAFETY: see `new`, and the note above.
        unsafe { self.finder.find(self.runs, position) }
    }

    /// The answer to `first_color`, or [`NONE`](crate::NONE).
    ///
    /// # Safety
    /// `position` is one that the order gave.
    #[inline(always)]
    pub(super) unsafe fn lowest_at(self, position: Position) -> NodeId {
        // SAFETY: a finder gives only runs that have answers.
        unsafe { *self.runs.answers().get_unchecked(self.find(position)) }
    }

    /// The answer to `strict_first_color`.
    #[inline(always)]
    pub(super) fn lowest_above(self, node: NodeId) -> Option<NodeId> {
        present(self.runs.answers()[self.find(self.order.parent_position(node)?)])
    }

    /// The answer to `last_color`. No node has more than `nesting` coloured ancestors.
    #[inline(always)]
    pub(super) fn highest(self, top: NodeId, bottom: NodeId, nesting: u16) -> Option<NodeId> {
        let (from, to) = (self.order.position(top), self.order.position(bottom));
        if nesting > FEW_ANCESTORS {
            return self.highest_from_above(top, from, to);
        }
        let is_below = |&node: &NodeId| self.order.position(node) >= from;
        let mut highest: NodeId = present(self.runs.answers()[self.find(to)]).filter(is_below)?;
        for _ in 1..nesting {
            let Some(above) = self.lowest_above(highest).filter(is_below) else { break };
            highest = above;
        }
        (to < self.order.end(top)).then_some(highest)
    }

    /// One search if the answer is on the path of `top`, and else one more for each path below.
    #[inline(always)]
    fn highest_from_above(self, top: NodeId, from: Position, to: Position) -> Option<NodeId> {
        let is_path: bool = to < self.order.end(top);
        let earliest: NodeId = present(self.earliest_from(top, from))?;
        if !is_path || !(from..=to).contains(&self.order.position(earliest)) {
            return None;
        }
        if to < self.order.end(earliest) {
            return Some(earliest);
        }
        self.highest_past_path(from, to)
    }

    /// The highest coloured ancestor of `to` that is below `from`, given that none is on
    /// the path of `from`.
    #[inline(never)]
    fn highest_past_path(self, from: Position, to: Position) -> Option<NodeId> {
        let mut lowest: Option<NodeId> = present(self.runs.answers()[self.find(to)]);
        let mut highest: Option<NodeId> = None;
        while let Some(node) = lowest.filter(|&node| self.order.position(node) > from) {
            let head: NodeId = self.order.head(node);
            highest = Some(head);
            lowest = self.lowest_above(head);
        }
        highest.map(|head| self.earliest_from(head, self.order.position(head)))
    }

    /// The first node with the colour in the subtree of `node`, which is at `position`.
    /// If there is none, it is a node outside that subtree, or [`NONE`](crate::NONE).
    #[inline(always)]
    fn earliest_from(self, node: NodeId, position: Position) -> NodeId {
        let (answers, run): (&[NodeId], Run) = (self.runs.answers(), self.find(position));
        answers[run + usize::from(answers[run] != node)]
    }

    /// The nodes that have the colour, in pre-order.
    pub(super) fn nodes(self) -> impl Iterator<Item = NodeId> {
        let last: Position = self.order.node_count() as Position - 1;
        let answers: &[NodeId] = &self.runs.answers()[self.find(0)..=self.find(last)];
        // A node comes back after each coloured descendant, and is new if it is the latest yet.
        let mut latest: Option<Position> = None;
        answers.iter().copied().filter(move |&node| {
            let position: Option<Position> = present(node).map(|node| self.order.position(node));
            let is_new: bool = position > latest;
            latest = latest.max(position);
            is_new
        })
    }

    /// Starts to fetch what a search for `node` reads first.
    #[inline(always)]
    pub(super) fn prefetch_entry(self, node: NodeId) {
        self.finder.prefetch_entry(self.runs, self.order.position(node));
    }

    /// Starts to fetch the rest.
    #[inline(always)]
    pub(super) fn prefetch_run(self, node: NodeId) {
        // SAFETY: see `new`, and the note above.
        unsafe { self.finder.prefetch_run(self.runs, self.order.position(node)) }
    }
}
