//! Tests of `event-log` through its public interface.

mod access;
mod batches;
mod common;
mod csv;
mod detect;
mod fields;
mod formats;
mod input;
mod jsonl;
mod lines;
mod mutation;
mod order;
mod saved;
mod times;
mod xes;
