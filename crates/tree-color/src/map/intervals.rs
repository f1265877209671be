//! Sets of intervals of an Euler tour, which find the innermost one around a point.
//!
//! Each set is an AVL tree in the order of the intervals' starts. A tree node also knows the
//! interval below it that ends last, so a search passes over subtrees that end too early.
//! The trees hold items of the tour and not ranks, since ranks change and their order does not.
//! Every operation takes O(log k) for k intervals, and recurses only that deep.

use super::list::push;
use super::order::{Item, OrderList};
use crate::NONE;
use crate::memory::{held, prefetch};

/// The place of a tree node, which also stands for the set below it.
pub(super) type Set = u32;

pub(super) const EMPTY: Set = NONE;

/// Two items of the tour, which were added one after the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Interval {
    pub(super) start: Item,
}

impl Interval {
    #[inline]
    fn end(self) -> Item {
        self.start + 1
    }
}

#[derive(Clone, Copy)]
struct Node {
    interval: Interval,
    /// The greatest end in this subtree.
    last_end: Item,
    children: [Set; 2],
    height: u8,
}

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// The nodes of any number of sets. A set may hold an interval more than once.
#[derive(Clone, Default)]
pub(super) struct IntervalSets {
    nodes: Vec<Node>,
    /// Places in `nodes` that no set uses.
    free: Vec<Set>,
}

impl IntervalSets {
    /// The last to start of the intervals in `set` that hold the item of this `rank`.
    pub(super) fn innermost(&self, set: Set, rank: u64, tour: &OrderList) -> Option<Interval> {
        let node: &Node = self.nodes.get(set as usize)?;
        // Both children are fetched while the rank, which is as far away, decides between them.
        node.children.iter().filter_map(|&child| self.nodes.get(child as usize)).for_each(prefetch);
        if rank < tour.rank(node.interval.start) {
            return self.innermost(node.children[LEFT], rank, tour);
        }
        self.innermost(node.children[RIGHT], rank, tour)
            .or_else(|| self.own_or_left(node, rank, tour))
    }

    /// The same for a set in which no interval starts after `rank`.
    fn last_open(&self, set: Set, rank: u64, tour: &OrderList) -> Option<Interval> {
        let node: &Node =
            self.nodes.get(set as usize).filter(|node| rank < tour.rank(node.last_end))?;
        self.last_open(node.children[RIGHT], rank, tour)
            .or_else(|| self.own_or_left(node, rank, tour))
    }

    /// The same for the interval of `node`, which does not start after `rank`, and those to its left.
    #[inline]
    fn own_or_left(&self, node: &Node, rank: u64, tour: &OrderList) -> Option<Interval> {
        let is_open: bool = rank < tour.rank(node.interval.end());
        is_open.then_some(node.interval).or_else(|| self.last_open(node.children[LEFT], rank, tour))
    }

    /// Returns what `set` has become.
    ///
    /// # Panics
    /// If the sets hold 2^32 − 1 intervals.
    pub(super) fn insert(&mut self, set: Set, interval: Interval, tour: &OrderList) -> Set {
        let Some(&Node { interval: own, children, .. }) = self.nodes.get(set as usize) else {
            let leaf = Node { interval, last_end: interval.end(), children: [EMPTY; 2], height: 1 };
            if let Some(place) = self.free.pop() {
                self.nodes[place as usize] = leaf;
                return place;
            }
            assert!(self.nodes.len() < EMPTY as usize, "the map has too many pairs");
            push(&mut self.nodes, leaf);
            return self.nodes.len() as Set - 1;
        };
        let side = usize::from(tour.rank(interval.start) > tour.rank(own.start));
        self.nodes[set as usize].children[side] = self.insert(children[side], interval, tour);
        self.rebalance(set, tour)
    }

    /// Takes out `interval` once, and returns what `set` has become.
    pub(super) fn remove(&mut self, set: Set, interval: Interval, tour: &OrderList) -> Set {
        let Some(&Node { interval: own, children, .. }) = self.nodes.get(set as usize) else {
            return EMPTY;
        };
        let (side, unwanted): (usize, Interval) = match children {
            _ if own != interval => {
                (usize::from(tour.rank(interval.start) > tour.rank(own.start)), interval)
            }
            [EMPTY, only] | [only, EMPTY] => {
                self.free.push(set);
                return only;
            }
            [_, right] => {
                let successor: Interval = self.first(right);
                self.nodes[set as usize].interval = successor;
                (RIGHT, successor)
            }
        };
        self.nodes[set as usize].children[side] = self.remove(children[side], unwanted, tour);
        self.rebalance(set, tour)
    }

    pub(super) fn heap_size(&self) -> usize {
        held(&self.nodes) + held(&self.free)
    }

    /// The first interval of a set that is not empty.
    fn first(&self, mut set: Set) -> Interval {
        while self.child(set, LEFT) != EMPTY {
            set = self.child(set, LEFT);
        }
        self.nodes[set as usize].interval
    }

    fn child(&self, set: Set, side: usize) -> Set {
        self.nodes[set as usize].children[side]
    }

    fn height(&self, set: Set) -> u8 {
        self.nodes.get(set as usize).map_or(0, |node| node.height)
    }

    /// Restores the balance and the summary of `set` after a change below it. Returns its new top.
    fn rebalance(&mut self, set: Set, tour: &OrderList) -> Set {
        let [left, right] = [LEFT, RIGHT].map(|side| self.height(self.child(set, side)));
        if left.abs_diff(right) < 2 {
            self.summarize(set, tour);
            return set;
        }
        let tall: usize = if left > right { LEFT } else { RIGHT };
        let child: Set = self.child(set, tall);
        if self.height(self.child(child, 1 - tall)) > self.height(self.child(child, tall)) {
            self.nodes[set as usize].children[tall] = self.rotate(child, 1 - tall, tour);
        }
        self.rotate(set, tall, tour)
    }

    /// Lifts the child on this `side` of `set` above it, and returns that child.
    fn rotate(&mut self, set: Set, side: usize, tour: &OrderList) -> Set {
        let child: Set = self.child(set, side);
        self.nodes[set as usize].children[side] = self.child(child, 1 - side);
        self.nodes[child as usize].children[1 - side] = set;
        self.summarize(set, tour);
        self.summarize(child, tour);
        child
    }

    /// Works out the height and the last end of `set` from those of its children.
    fn summarize(&mut self, set: Set, tour: &OrderList) {
        let Node { interval, children, .. } = self.nodes[set as usize];
        let (mut last_end, mut height): (Item, u8) = (interval.end(), 1);
        for child in children.iter().filter_map(|&child| self.nodes.get(child as usize)) {
            height = height.max(child.height + 1);
            if tour.rank(child.last_end) > tour.rank(last_end) {
                last_end = child.last_end;
            }
        }
        self.nodes[set as usize] = Node { interval, last_end, children, height };
    }
}

#[cfg(test)]
mod tests {
    use super::super::order::HEAD;
    use super::*;

    #[test]
    fn a_set_stays_shallow_when_intervals_come_and_go_in_order() {
        let (mut tour, mut sets, mut set) = (OrderList::new(), IntervalSets::default(), EMPTY);
        let mut path = Vec::new();
        for _ in 0..4000 {
            let start = tour.insert_after(path.last().map_or(HEAD, |last: &Interval| last.start));
            tour.insert_after(start);
            path.push(Interval { start });
            set = sets.insert(set, Interval { start }, &tour);
        }
        assert_eq!(sets.height(set), 12);
        for &interval in &path[..3969] {
            set = sets.remove(set, interval, &tour);
        }
        assert!(sets.height(set) <= 6);
    }
}
