//! The subseq archive: compressed texts and logs, and queries on them.
