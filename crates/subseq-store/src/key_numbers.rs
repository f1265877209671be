//! Finds the number of the key that each event of a part belongs to.

use crate::parts::Posting;

/// Sets the key of each of `postings` to the number of `barriers` before it. Both are in order.
///
/// It ranks a bitmap, since a merge would either branch or wait for each of its loads.
pub(crate) fn ranks(postings: &mut [Posting], barriers: &[u32]) {
    const SPARSE: usize = 16;
    if barriers.is_empty() || postings.len() * SPARSE < barriers.len() {
        for Posting { offset, key, .. } in postings {
            *key = barriers.partition_point(|barrier| barrier < offset) as u32;
        }
        return;
    }
    let last: u32 = postings.last().map_or(0, |last| last.offset).max(barriers[barriers.len() - 1]);
    let mut words: Vec<u64> = vec![0; last as usize / 64 + 1];
    barriers.iter().for_each(|&barrier| words[barrier as usize / 64] |= 1 << (barrier % 64));
    let mut sum: u32 = 0;
    let up_to: Vec<u32> = words
        .iter()
        .map(|word| {
            sum += word.count_ones();
            sum
        })
        .collect();
    for Posting { offset, key, .. } in postings {
        let word: usize = *offset as usize / 64;
        *key = up_to[word] - (words[word] >> (*offset % 64)).count_ones();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_count_the_barriers_before() {
        fn property(mut offsets: Vec<u8>, mut barriers: Vec<u8>, most: u8) {
            offsets.truncate(usize::from(most) % 2 * 99 + 2);
            offsets.sort_unstable();
            barriers.sort_unstable();
            barriers.dedup();
            let barriers = Vec::from_iter(barriers.into_iter().map(u32::from));
            let posting = |offset: u8| Posting { offset: offset.into(), key: 9, name: 0 };
            let mut postings = Vec::from_iter(offsets.into_iter().map(posting));
            ranks(&mut postings, &barriers);
            for Posting { offset, key, .. } in postings {
                assert_eq!(
                    key,
                    barriers.iter().filter(|&&barrier| barrier < offset).count() as u32
                );
            }
        }
        crate::testing::check(300, property as fn(_, _, _));
    }
}
