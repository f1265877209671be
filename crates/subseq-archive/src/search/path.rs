//! Remembers which event each step of a match took, for `--show`.

use std::rc::Rc;

/// The positions of a match from its last step back, as a linked list, since matches share their first steps.
#[derive(Clone, Default)]
pub(super) struct Path(Option<Rc<(u64, Path)>>);

impl Path {
    /// Makes the match of `step` that of the step before, and then the event at `position`.
    pub(super) fn extend(paths: &mut [Path], step: usize, position: u64) {
        let before: Path = step.checked_sub(1).map_or(Path(None), |before| paths[before].clone());
        paths[step] = before.then(position);
    }

    /// The same, and then the event at `position`.
    pub(super) fn then(self, position: u64) -> Path {
        Path(Some(Rc::new((position, self))))
    }

    /// The position of its last step.
    pub(super) fn last(&self) -> Option<u64> {
        self.0.as_deref().map(|&(position, _)| position)
    }

    /// The positions from the first step on.
    pub(super) fn in_order(&self) -> Vec<u64> {
        let links = std::iter::successors(self.0.as_deref(), |(_, rest)| rest.0.as_deref());
        let mut positions: Vec<u64> = links.map(|&(position, _)| position).collect();
        positions.reverse();
        positions
    }
}

/// With no recursion, however many the steps.
impl Drop for Path {
    fn drop(&mut self) {
        let mut next: Option<Rc<(u64, Path)>> = self.0.take();
        while let Some((_, mut rest)) = next.and_then(Rc::into_inner) {
            next = rest.0.take();
        }
    }
}
