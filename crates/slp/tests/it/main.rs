//! Tests of the public interface.

mod access;
mod balance;
mod validation;
