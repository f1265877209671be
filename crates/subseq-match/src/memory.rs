//! What the structures of a search take.

use slp::Slp;

use crate::Engine;

/// About how many bytes a successor index takes while it is built.
pub(crate) fn index_memory(slp: &Slp, engine: Engine, labels: usize) -> u64 {
    let row = labels.div_ceil(8) as u64;
    let rule: u64 = if engine == Engine::Walk { row } else { 200 + 12 * row };
    rule.saturating_mul(slp.size() as u64).saturating_add(binary_memory(slp))
}

/// The bytes of the grammar's binary form, unless it is its own.
pub(crate) fn binary_memory(slp: &Slp) -> u64 {
    if slp.start().len() > 1 { 16 * slp.size() as u64 } else { 0 }
}
