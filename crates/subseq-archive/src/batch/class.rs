//! What a query makes of the names of events.

use std::sync::Arc;

/// What a query makes of a name. Names that it cannot tell apart have one class.
pub(crate) type Class = u32;
/// The class of the names that match nothing.
pub(crate) const NO_CLASS: Class = 0;

/// What the events of a class may stand for: a bit for each step. What may not lie between steps
/// counts as the second step, and so does any step beyond the 63rd.
pub(crate) type Role = u64;

/// Tells a query's names from the others, on any thread.
pub(crate) trait Classify: Sync {
    fn class(&self, name: &str) -> Class;

    /// The terms that the events of `class` match, last first.
    fn terms(&self, class: Class) -> Arc<[u32]>;

    /// The class of the events that match just these `terms`.
    fn class_of(&self, terms: &[u32]) -> Class;

    fn role(&self, class: Class) -> Role;

    /// Whether a step has matched no name so far, so that names are wanted to offer in its place.
    fn has_unmatched(&self) -> bool;

    /// The only names that can have a class, if those are known.
    fn exact_names(&self) -> Option<&[Vec<u8>]>;
}
