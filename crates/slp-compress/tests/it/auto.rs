//! The default method, on inputs long enough to be cut into phrases.

use slp::Symbol;
use slp_compress::{Compressor, Method, compress};

use crate::checked;
use crate::texts::{self, noise, prose, versions};

const MIB: usize = 1 << 20;

#[test]
fn the_grammar_depends_on_neither_threads_nor_pieces() {
    // Short lines, whose numbers are cut in their turn; long lines; and a run.
    let mut text = versions(14 * MIB, 30_000, prose(4));
    text.extend(versions(2 * MIB, 100_000, |random| random % 300));
    text.resize(text.len() + 300_000, 32);
    let expected = checked(&text, Method::Auto);

    for (threads, longest_piece) in [(1, 100), (5, 3 * MIB)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let slp = pool.install(|| {
            let (mut compressor, mut rest) = (Compressor::new(Method::Auto), &text[..]);
            let mut lens = noise(5).map(|random| random as usize % longest_piece);
            while !rest.is_empty() {
                let piece = rest.split_off(..lens.next().unwrap().min(rest.len())).unwrap();
                match piece.iter().map(|&s| u8::try_from(s)).collect::<Result<Vec<u8>, _>>() {
                    Ok(bytes) => compressor.feed_bytes(&bytes).unwrap(),
                    Err(_) => compressor.feed(piece).unwrap(),
                }
            }
            compressor.finish().unwrap()
        });
        assert!(slp == expected, "{threads} threads");
    }
}

#[test]
fn it_is_within_a_tenth_of_repair() {
    let genomes = versions(2 * MIB, 20_000, |random| 65 + (random >> 30));
    let events = versions(MIB, 10_000, |random| (random >> 22) * 4_000_000);
    for text in [versions(2 * MIB, 20_000, prose(60)), genomes, events] {
        let exact = compress(&text, Method::RePair).unwrap();
        assert!(checked(&text, Method::Auto).size() * 10 <= exact.size() * 11);
    }
}

#[test]
fn a_few_long_copies_with_dense_edits() {
    let mut page: Vec<Symbol> = noise(6).map(|random| 65 + (random >> 30)).take(MIB).collect();
    let (mut text, mut places) = (Vec::new(), noise(7).map(|random| random as usize >> 12));
    for _ in 0..6 {
        text.extend_from_slice(&page);
        places.by_ref().take(MIB / 300).for_each(|place| page[place] = 78);
    }
    let one = compress(&text[..MIB], Method::Auto).unwrap();
    assert!(checked(&text, Method::Auto).size() < 2 * one.size());
}

#[test]
fn hard_shapes() {
    for text in texts::hard_shapes(MIB + 1) {
        checked(&text, Method::Auto);
    }
}

#[test]
fn lengths_around_the_thresholds() {
    let text = versions(2 * MIB + 5000, 3000, prose(500));
    for len in [MIB - 1, MIB, 2 * MIB - 1, 2 * MIB, 2 * MIB + 1, 2 * MIB + 4096] {
        checked(&text[..len], Method::Auto);
    }
}

#[test]
fn a_period_costs_little_more_than_itself() {
    for period in [1, 2, 3, 17, 100, 1021, 5000] {
        let unit: Vec<Symbol> = noise(period as u64).map(|r| 32 + (r >> 26)).take(period).collect();
        let slp = checked(&unit.repeat(3 * MIB / period), Method::Auto);
        assert!(slp.size() < 2 * period + 100, "period {period}: {} rules", slp.size());
    }
}
