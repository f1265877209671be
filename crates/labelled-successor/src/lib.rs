//! Next and previous occurrence of a label in a grammar-compressed string.
