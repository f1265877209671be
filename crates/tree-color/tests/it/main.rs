//! Every structure against a walk up the parents.

mod adaptive;
mod answers;
mod bad_input;
mod corrections;
mod dynamic;
mod guarantees;
mod map;
mod memory;
mod named;
#[cfg(feature = "serde")]
mod saved;
mod support;
