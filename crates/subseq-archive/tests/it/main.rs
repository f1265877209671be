//! The library, through its public interface.

mod common;
mod damage;
mod exchange;
mod fixtures;
mod forge;
mod oracle;
mod output;
mod queries;
mod round_trip;
