//! What does not fit in memory: temporary files, and a sort that uses them.

mod run;
mod sorter;
mod spool;

pub(crate) use run::{Item, Run};
pub(crate) use sorter::{Sorted, Sorter};
pub(crate) use spool::Spool;
