//! The symbols of FASTA: a residue is its byte, and a barrier follows each record.

use std::sync::LazyLock;

use crate::Strings;

/// The symbol after each record: the first that is not ASCII.
pub const BARRIER: u8 = 0x80;

/// The name of each symbol before [`BARRIER`].
pub fn names() -> &'static Strings {
    static NAMES: LazyLock<Strings> = LazyLock::new(|| {
        let mut names = Strings::default();
        (0..BARRIER).for_each(|byte| names.push(char::from(byte).encode_utf8(&mut [0; 4])));
        names
    });
    &NAMES
}
