//! A walk that starts where the last one ended.

use std::hint::select_unpredictable;

use slp::{Rule, Slp};

use crate::Label;
use crate::direction::{BACKWARD, FORWARD, Place, Split};
use crate::sets::{Column, LabelSets};

/// Answers the queries of a [`Walk`](crate::Walk), and keeps the path to its last answer.
///
/// A query climbs only as far as it must, so one near the last answer is
/// cheap, however deep the grammar. At worst it takes O(h) time. The cursor
/// takes O(h) space.
///
/// ```
/// let text = slp::Slp::from_iter(*b"abracadabra");
/// let index = labelled_successor::Walk::new(&text, 256, |byte| [byte])?;
/// let mut cursor = index.cursor();
/// let first = cursor.at_or_after(0, b'a'.into());
/// let all: Vec<u64> = std::iter::successors(first, |&i| cursor.successor(i, b'a'.into())).collect();
/// assert_eq!(all, [0, 3, 5, 7, 10]);
/// # Ok::<(), labelled_successor::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cursor<'a> {
    slp: &'a Slp,
    sets: &'a LabelSets,
    /// From the root down; each place is a child of the one before.
    path: Vec<Place>,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(slp: &'a Slp, sets: &'a LabelSets) -> Cursor<'a> {
        Cursor { slp, sets, path: Vec::new() }
    }

    /// The first position with `label` that is at least `position`.
    pub fn at_or_after(&mut self, position: u64, label: Label) -> Option<u64> {
        self.find::<FORWARD>(position, label)
    }

    /// The last position with `label` that is at most `position`.
    pub fn at_or_before(&mut self, position: u64, label: Label) -> Option<u64> {
        self.find::<BACKWARD>(position, label)
    }

    /// The first position with `label` after `position`.
    #[inline]
    pub fn successor(&mut self, position: u64, label: Label) -> Option<u64> {
        self.at_or_after(position.checked_add(1)?, label)
    }

    /// The last position with `label` before `position`.
    #[inline]
    pub fn predecessor(&mut self, position: u64, label: Label) -> Option<u64> {
        self.at_or_before(position.checked_sub(1)?, label)
    }

    #[inline]
    fn find<const AHEAD: bool>(&mut self, position: u64, label: Label) -> Option<u64> {
        let slp: &Slp = self.slp;
        let column: Column<'_> = self.sets.column(label)?;
        let (root, position) = Place::root::<AHEAD>(slp, position)?;

        // Up to a rule that covers the position, and down towards it while the label is there.
        let covers = |place: &Place| position.wrapping_sub(place.start) < slp.rule_len(place.rule);
        let mut place: Place = std::iter::from_fn(|| self.path.pop()).find(covers).unwrap_or(root);
        while column.has(place.rule) {
            self.path.push(place);
            let Rule::Pair(pair) = slp.rule(place.rule) else { return Some(position) };
            let split: Split = place.split::<AHEAD>(slp, pair);
            place = select_unpredictable(split.is_near::<AHEAD>(position), split.near, split.far);
        }

        // Up to a sibling with the label that lies beyond.
        place = loop {
            let parent: Place = *self.path.last()?;
            if let Rule::Pair(pair) = slp.rule(parent.rule) {
                let split: Split = parent.split::<AHEAD>(slp, pair);
                if split.is_near::<AHEAD>(position) & column.has(split.far.rule) {
                    break split.far;
                }
            }
            self.path.pop();
        };

        // Down to its nearest occurrence.
        loop {
            self.path.push(place);
            let Rule::Pair(pair) = slp.rule(place.rule) else { return Some(place.start) };
            let Split { near, far, .. } = place.split::<AHEAD>(slp, pair);
            place = select_unpredictable(column.has(near.rule), near, far);
        }
    }
}
