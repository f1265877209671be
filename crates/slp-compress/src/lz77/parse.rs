//! The greedy LZ77 parse, in linear time.
//!
//! Of all earlier suffixes, the one that agrees longest with a given suffix is next to
//! it in sorted order. This finds both neighbours with one array beside the suffix array:
//! Kärkkäinen, Kempa and Puglisi, *Linear Time Lempel-Ziv Factorization* (2013).

use libsais::SuffixArrayConstruction;

/// A position counted from 1, so that 0 can mean none.
type Suffix = u32;

const NONE: Suffix = 0;

/// A piece of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phrase {
    /// One symbol, where no longer stretch has occurred before.
    Literal(u32),
    /// A stretch that also begins at the earlier position `source`. The two may overlap.
    Copy { source: u32, len: u32 },
}

/// Parses a text of fewer than 2^31 symbols, among which each from 0 to the largest occurs.
pub(super) fn parse(text: Vec<u32>) -> Vec<Phrase> {
    let mut text: Vec<i32> = text.into_iter().map(u32::cast_signed).collect();
    // An entry holds its suffix's lower neighbour until the scan reaches it. From then on
    // it is a link in the sorted list of the suffixes scanned, whose head is entry `NONE`.
    let mut links: Vec<Suffix> = lower_neighbours(&mut text);
    let mut phrases: Vec<Phrase> = Vec::new();
    let mut parsed: usize = 0;
    for position in 0..text.len() {
        let lower: Suffix = links[position + 1];
        let higher: Suffix = std::mem::replace(&mut links[lower as usize], position as Suffix + 1);
        links[position + 1] = higher;
        if position < parsed {
            continue;
        }
        let agreement = |source: u32| {
            let pairs = text[source as usize..].iter().zip(&text[position..]);
            pairs.take_while(|(earlier, later)| earlier == later).count() as u32
        };
        let sources = [lower, higher].into_iter().filter_map(|suffix| suffix.checked_sub(1));
        let (len, source) =
            sources.map(|source| (agreement(source), source)).max().unwrap_or((0, 0));
        phrases.push(match len {
            ..2 => Phrase::Literal(text[position].cast_unsigned()),
            _ => Phrase::Copy { source, len },
        });
        parsed += len.max(1) as usize;
    }
    phrases
}

/// For each suffix, the greatest of the smaller suffixes that begin before it.
fn lower_neighbours(text: &mut [i32]) -> Vec<Suffix> {
    let mut lower: Vec<Suffix> = vec![NONE; text.len() + 1];
    if text.is_empty() {
        return lower;
    }
    let sorted: Vec<i32> = SuffixArrayConstruction::for_text_mut(text)
        .in_owned_buffer32()
        .single_threaded()
        .run()
        .expect("the suffix sorter fails only when memory runs out")
        .into_vec();
    // The suffixes so far that no earlier one has followed.
    let mut stack: Vec<Suffix> = Vec::new();
    for position in sorted {
        let suffix: Suffix = position.cast_unsigned() + 1;
        while stack.pop_if(|top| *top > suffix).is_some() {}
        lower[suffix as usize] = stack.last().copied().unwrap_or(NONE);
        stack.push(suffix);
    }
    lower
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every binary text of up to 11 symbols, against a search of all sources.
    #[test]
    fn each_phrase_is_as_long_as_it_can_be() {
        for code in 1..1u32 << 12 {
            let text: Vec<u32> = (0..code.ilog2()).map(|bit| code >> bit & 1).collect();
            let mut position = 0;
            for phrase in parse(text.clone()) {
                let agreement = |source: usize| {
                    text[source..].iter().zip(&text[position..]).take_while(|(a, b)| a == b).count()
                };
                let longest = (0..position).map(agreement).max().unwrap_or(0);
                match phrase {
                    Phrase::Literal(symbol) => assert!(longest < 2 && symbol == text[position]),
                    Phrase::Copy { source, len } => {
                        assert!((source as usize) < position);
                        assert_eq!([len as usize, agreement(source as usize)], [longest; 2]);
                    }
                }
                position += longest.max(1);
            }
            assert_eq!(position, text.len());
        }
    }
}
