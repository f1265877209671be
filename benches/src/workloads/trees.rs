//! Coloured trees.
