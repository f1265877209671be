//! Finds the number of the key that each event of an archive's part belongs to.

use subseq_store::Occurrence;

/// Numbers the keys that have `events`. Returns an offset in each of those keys, and each event's key.
pub(super) fn key_starts(events: &[Occurrence]) -> (Vec<u32>, Vec<u32>) {
    let (mut starts, mut len, mut last) = (vec![0; events.len() + 1], 0_usize, u32::MAX);
    let key = |event: &Occurrence| {
        starts[len] = event.offset;
        len += usize::from(std::mem::replace(&mut last, event.key_start) != event.key_start);
        len as u32 - 1
    };
    let keys: Vec<u32> = events.iter().map(key).collect();
    starts.truncate(len);
    (starts, keys)
}

/// For each of `offsets`, how many `barriers` come before it. Both are in order.
///
/// It ranks a bitmap, since a merge would either branch or wait for each of its loads.
pub(super) fn ranks(offsets: &[u32], barriers: &[u32]) -> Vec<u32> {
    const SPARSE: usize = 16;
    if offsets.len() * SPARSE < barriers.len() {
        let rank = |&offset: &u32| barriers.partition_point(|&barrier| barrier < offset) as u32;
        return offsets.iter().map(rank).collect();
    }
    let last: u32 = offsets.last().max(barriers.last()).copied().unwrap_or(0);
    let mut words: Vec<u64> = vec![0; last as usize / 64 + 1];
    barriers.iter().for_each(|&barrier| words[barrier as usize / 64] |= 1 << (barrier % 64));
    let mut sum: u32 = 0;
    let before: Vec<u32> = words
        .iter()
        .map(|word| {
            sum += word.count_ones();
            sum
        })
        .collect();
    let rank = |&offset: &u32| {
        let word: usize = offset as usize / 64;
        before[word] - (words[word] >> (offset % 64)).count_ones()
    };
    offsets.iter().map(rank).collect()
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
            let [offsets, barriers] =
                [offsets, barriers].map(|all| Vec::from_iter(all.into_iter().map(u32::from)));
            let before =
                |offset| barriers.iter().filter(|&barrier| barrier < offset).count() as u32;
            assert_eq!(ranks(&offsets, &barriers), Vec::from_iter(offsets.iter().map(before)));
        }
        crate::testing::check(300, property as fn(_, _, _));
    }
}
