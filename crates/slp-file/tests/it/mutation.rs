//! Seeded damage to valid files: a reader returns an error, or a sound grammar
//! whose size is in proportion to its input.

use quickcheck::{Arbitrary, Gen};
use slp::Slp;
use slp_file::repair::{self, Layout};
use slp_file::{Error, decode, encode, lzw};
use slp_testing::{Sample, below};

use crate::lzw::{compress, varied};

fn mutate(random: &mut Gen, file: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    for _ in 0..=below(random, 3) {
        // Headers are small, and get more than their share.
        let reach = [8, usize::MAX][below(random, 2)].min(file.len());
        let at = below(random, reach + 1);
        let end = file.len().min(at + below(random, 9));
        match below(random, 6) {
            0 | 1 if at < file.len() => file[at] ^= 1 << below(random, 8),
            2 => file[at..end].fill([0, 0xff, u8::arbitrary(random)][below(random, 3)]),
            3 => drop(file.drain(at..end)),
            4 => drop(file.splice(at..at, file[at..end].to_vec())),
            _ => file.truncate(at),
        }
    }
    file
}

/// Damages one of the files that `make` gives, many times over.
fn survive<const N: usize>(
    make: impl Fn(&mut Gen) -> [Vec<u8>; N],
    read: impl Fn(&[Vec<u8>; N]) -> Result<Slp, Error>,
) {
    let random = &mut Gen::from_size_and_seed(64, 5);
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..100 {
        let intact = make(random);
        read(&intact).unwrap();
        for _ in 0..200 {
            let (mut files, which) = (intact.clone(), below(random, N));
            files[which] = mutate(random, &files[which]);
            let Ok(slp) = read(&files) else {
                refused += 1;
                continue;
            };
            accepted += 1;
            assert!(slp.size() <= 8 * files.iter().map(Vec::len).sum::<usize>());
            let again = decode(&encode(&slp)).unwrap();
            assert_eq!(again.len(), slp.len());
            assert!(again.symbols(..500).eq(slp.symbols(..500)));
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} accepted and {refused} refused");
}

#[test]
fn our_encoding() {
    survive(|random| [encode(&Sample::arbitrary(random).slp)], |[file]| decode(file));
}

#[test]
fn repair_files() {
    for layout in [Layout::Mapped, Layout::Unmapped] {
        let make = |random: &mut Gen| {
            let files = repair::write(&Sample::arbitrary(random).slp, layout).unwrap();
            [files.rules, files.start]
        };
        survive(make, |[rules, start]| repair::read(rules, start));
    }
}

#[test]
fn lzw_files() {
    let make = |random: &mut Gen| {
        let clear_after = (below(random, 4) > 0).then(|| below(random, 1000));
        [compress(&varied(below(random, 1500) as u32), 10, clear_after)]
    };
    survive(make, |[file]| lzw::read(file));
}
