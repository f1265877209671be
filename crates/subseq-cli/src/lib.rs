//! The subseq command: find A, then B, then C in compressed text and logs.
