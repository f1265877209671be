//! Random queries on one position, each of which waits for the answer before it.

use labelled_successor::Label;
use slp::Symbol;

use crate::random::Random;

/// A position, and a label to look for after it.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    position: u64,
    label: Label,
}

/// `count` random positions in a string of `len` symbols, each with a label from `label`.
pub fn probes(count: usize, len: u64, mut label: impl FnMut(&mut Random) -> Label) -> Vec<Probe> {
    let mut random = Random::new(len);
    let probe =
        |_| Probe { position: random.below(len as usize - 1) as u64, label: label(&mut random) };
    (0..count).map(probe).collect()
}

/// Asks each probe in turn, moved on by the last bit of the answer before; returns a checksum.
#[inline(always)]
pub fn chase(probes: &[Probe], query: impl Fn(u64, Label) -> Option<u64>) -> u64 {
    let (mut checksum, mut answer): (u64, u64) = (0, 0);
    for probe in probes {
        answer = query(probe.position + (answer & 1), probe.label).unwrap_or(u64::MAX);
        checksum = checksum.rotate_left(1).wrapping_add(answer);
    }
    checksum
}

/// What [`chase`] gives for successor queries, by a search of the plain `text`.
pub fn plain_successors(probes: &[Probe], text: &[Symbol]) -> u64 {
    chase(probes, |position, label| {
        (position + 1..text.len() as u64).find(|&next| text[next as usize] == label)
    })
}
