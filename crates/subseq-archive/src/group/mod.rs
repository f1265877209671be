//! Groups a log's events by key and sorts them by time, in bounded memory.

mod batch;
mod grouper;
mod hands;
mod notes;
mod numbering;
mod row;
mod shards;

pub(crate) use batch::{Batch, Note};
pub(crate) use grouper::{Grouped, Grouper};
pub(crate) use hands::{Dealer, Hands, SHARDS};
pub(crate) use notes::{Notes, Shown};
pub(crate) use numbering::List;
pub(crate) use row::Row;
pub(crate) use shards::Shards;
