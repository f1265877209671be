//! Puts the variants of a phrase side by side, so that they fall in one block.
//!
//! A few long copies of a text, each with an edit in nearly every phrase, leave a
//! dictionary that repeats itself too rarely for a sample and too far apart for a block.
//! The variants of a phrase mostly end alike, because its end is what chose the cut.

use rayon::prelude::*;

use super::dictionary::{PhraseId, Phrases};
use super::{SCRAMBLE, cut};

/// An ending that more phrases share is a commonplace, as in the lines of a log.
/// Those stay in the order of the input, where neighbours have most in common.
const MAX_VARIANTS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Keyed {
    key: u64,
    phrase: PhraseId,
}

/// All phrases in order, except that each variant follows the first of its kind.
pub(super) fn side_by_side(phrases: &Phrases) -> Vec<PhraseId> {
    let keyed = |phrase: usize| {
        let ending = phrases.get(phrase).iter().rev().take(cut::WINDOW);
        let key: u64 = ending.fold(0, |key, &byte| (key ^ u64::from(byte)).wrapping_mul(SCRAMBLE));
        Keyed { key, phrase: phrase as PhraseId }
    };
    let mut order: Vec<Keyed> = (0..phrases.len()).into_par_iter().map(keyed).collect();
    order.par_sort_unstable();
    for alike in order.chunk_by_mut(|a, b| a.key == b.key) {
        let first: Option<PhraseId> = (alike.len() <= MAX_VARIANTS).then_some(alike[0].phrase);
        alike.iter_mut().for_each(|item| item.key = first.unwrap_or(item.phrase).into());
    }
    order.par_sort_unstable();
    order.iter().map(|item| item.phrase).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variants_move_and_commonplaces_stay() {
        let mut phrases = Phrases::default();
        for version in 0..3 {
            phrases.push(format!("version {version} of the first paragraph").as_bytes());
            phrases.push(format!("version {version} of the second paragraph").as_bytes());
        }
        for line in 0..200 {
            phrases.push(format!("{line}: the answer to the request was {}", line % 2).as_bytes());
        }
        let expected: Vec<PhraseId> = [0, 2, 4, 1, 3, 5].into_iter().chain(6..206).collect();
        assert_eq!(side_by_side(&phrases), expected);
    }
}
