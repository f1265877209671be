//! Every structure against a walk up the parents.

mod answers;
mod bad_input;
mod corrections;
mod guarantees;
mod memory;
mod support;
