//! Tests of the public interface.

mod cases;
mod engines;
mod huge;
mod limits;
mod oracle;
mod summary;
