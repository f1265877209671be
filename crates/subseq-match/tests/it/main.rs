//! Tests of the public interface.

mod cases;
mod chains;
mod engines;
mod funnel;
mod huge;
mod limits;
mod many;
mod oracle;
mod step_order;
mod summary;
