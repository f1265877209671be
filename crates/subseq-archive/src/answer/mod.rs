//! What a query returns, and a [`Collector`] for each kind of answer.

mod collector;
mod count;
mod durations;
mod funnel;
mod groups;
mod keys;
mod stretches;
mod tally;
mod windows;

use std::time::Duration;

use subseq_match::Engine;

pub(crate) use self::collector::Collector;
pub(crate) use self::count::Count;
pub(crate) use self::funnel::Funnel;
pub use self::funnel::Stage;
pub use self::groups::Group;
pub(crate) use self::groups::GroupTallies;
pub(crate) use self::keys::Keys;
pub(crate) use self::stretches::StretchCount;
pub(crate) use self::windows::WindowList;
use crate::{Plan, Warning};

/// The result of a query, and what a user should know of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer<T> {
    /// What was asked for.
    pub value: T,
    /// What was skipped or assumed, and the steps that match nothing.
    pub warnings: Vec<Warning>,
    /// How the answer was found.
    pub stats: Stats,
}

/// How a query ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The engine that did the work. Never `Auto`.
    pub engine: Engine,
    /// The time to open the input, and to decode or build its grammar.
    pub load: Duration,
    /// The time after that. It includes handling the windows, and reading a stream.
    pub search: Duration,
    /// Where the events came from and what matched them, and why.
    pub plan: Plan,
}
