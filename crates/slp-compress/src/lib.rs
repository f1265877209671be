//! Compressors that turn symbols into a straight-line program.
