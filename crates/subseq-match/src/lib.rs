//! Minimal subsequence windows in grammar-compressed strings.
