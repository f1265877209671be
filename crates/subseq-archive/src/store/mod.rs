//! The bytes of an archive, from the container up. `docs/archive-format.md` describes them.

pub(crate) mod blob;
pub(crate) mod column;
pub(crate) mod container;
pub(crate) mod frames;
pub(crate) mod keys;
pub(crate) mod manifest;
pub(crate) mod skeleton;
pub(crate) mod source;
pub(crate) mod strings;
pub(crate) mod varint;
