//! A grammar that is read derives the same string after it is written and read again.

use subseq_archive::slp::Slp;
use subseq_archive::slp_file::repair::{self, Layout};
use subseq_archive::slp_file::{self, lzw};

/// How many symbols are compared at each end of a string, which may be vast.
const END_LEN: u64 = 1 << 10;

pub(crate) fn check_own(bytes: &[u8]) {
    slp_file::decode(bytes).iter().for_each(check);
}

/// The first byte is the length of `NAME.C`, which comes next. The rest is `NAME.R`.
pub(crate) fn check_repair(bytes: &[u8]) {
    if let Some((&len, files)) = bytes.split_first()
        && let Some((start, rules)) = files.split_at_checked(len.into())
    {
        repair::read(rules, start).iter().for_each(check);
    }
}

pub(crate) fn check_lzw(bytes: &[u8]) {
    lzw::read(bytes).iter().for_each(check);
}

fn check(grammar: &Slp) {
    assert_same(grammar, &slp_file::decode(&slp_file::encode(grammar)).expect("it decodes"));
    for files in Layout::ALL.iter().flat_map(|&layout| repair::write(grammar, layout)) {
        assert_same(grammar, &repair::read(&files.rules, &files.start).expect("it is read back"));
    }
}

fn assert_same(first: &Slp, second: &Slp) {
    assert_eq!(first.len(), second.len());
    for end in [0..END_LEN, first.len().saturating_sub(END_LEN)..first.len()] {
        assert!(first.symbols(end.clone()).eq(second.symbols(end)));
    }
}
