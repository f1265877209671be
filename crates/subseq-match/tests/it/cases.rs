//! Small inputs that trip other tools.

use slp::Slp;
use slp_testing::{Lean, chain};
use subseq_match::{Pattern, SymbolSet};

use crate::oracle::searches;

fn steps(letters: &str) -> Pattern {
    Pattern::new(letters.chars()).unwrap()
}

/// `expected` counts from 1 and includes both ends, as the command does.
#[track_caller]
fn assert_windows(text: &str, pattern: Pattern, expected: &[(u64, u64)]) {
    let symbols: Vec<u32> = text.chars().map(u32::from).collect();
    let mut grammars: Vec<Slp> = vec![text.chars().collect()];
    if !text.is_empty() {
        grammars.extend([Lean::Left, Lean::Right].map(|lean| chain(&symbols, lean)));
    }
    for slp in &grammars {
        for search in searches(slp, &pattern) {
            let found: Vec<_> = search.windows().map(|w| (w.start + 1, w.end)).collect();
            assert_eq!((&found[..], search.count()), (expected, expected.len() as u64));
        }
    }
}

#[test]
fn one_event_does_not_fill_two_steps() {
    assert_windows("AxAA", steps("AA"), &[(1, 3), (3, 4)]);
}

#[test]
fn windows_overlap_unless_disjoint() {
    assert_windows("ABACBC", steps("ABC"), &[(1, 4), (3, 6)]);
    assert_windows("ABACBC", steps("ABC").disjoint(true), &[(1, 4)]);
}

#[test]
fn windows_are_minimal_at_both_ends() {
    assert_windows("AABB", steps("AB"), &[(2, 3)]);
}

#[test]
fn the_first_step_may_come_again() {
    assert_windows("AxBAAC", steps("ABC"), &[(1, 6)]);
    assert_windows("AxBAAC", steps("ABC").max_span(6), &[(1, 6)]);
    assert_windows("AxBAAC", steps("ABC").max_span(4), &[]);
    assert_windows("A", steps("A").max_span(0), &[]);
}

#[test]
fn an_event_may_fit_several_steps() {
    let sets: [SymbolSet; 2] = ["A&", "B&"].map(|letters| letters.chars().collect());
    assert_windows("&&", Pattern::new(sets).unwrap(), &[(1, 2)]);
}

#[test]
fn a_barrier_spoils_a_window_even_as_its_step() {
    assert_windows("ABAXBC", steps("ABC").without('X'), &[]);
    assert_windows("AB", steps("AB").without('B'), &[]);
    assert_windows("AXBAYBAB", steps("AB").without('X').without('Y'), &[(7, 8)]);
}

#[test]
fn there_is_no_backtracking() {
    assert_windows(&format!("C{}{}", "A".repeat(2500), "B".repeat(2500)), steps("ABC"), &[]);
}

#[test]
fn nothing_has_no_windows() {
    assert_windows("", steps("A"), &[]);
    assert_windows("AB", Pattern::new([SymbolSet::default()]).unwrap(), &[]);
}

#[test]
fn a_run_has_one_window_less_than_its_length() {
    for k in [1, 2, 3, 5] {
        let expected: Vec<_> = (1..k).map(|i| (i, i + 1)).collect();
        assert_windows(&"A".repeat(k as usize), steps("AA"), &expected);
    }
}
