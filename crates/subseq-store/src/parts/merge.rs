//! Merges the lists of several names into one, by offset.

use std::hint::select_unpredictable;

use super::lists::Posting;

/// `found` holds the postings of one name after another, in a part of this `len`.
/// O(k log w) for k of w names.
pub(super) fn by_offset(mut found: Vec<Posting>, len: u32) -> Vec<Posting> {
    let (mut ends, mut end): (Vec<usize>, usize) = (Vec::new(), 0);
    while let Some(first) = found.get(end) {
        end += found[end..].partition_point(|other| other.name == first.name);
        ends.push(end);
    }
    let rounds = ends.len().next_power_of_two().ilog2() as usize;
    if found.len() * rounds > len as usize / 2 {
        return lay_out(found, len);
    }
    let mut merged: Vec<Posting> = if ends.len() > 1 { found.clone() } else { Vec::new() };
    while ends.len() > 1 {
        let mut start: usize = 0;
        let merge_pair = |pair: &[usize]| {
            let (middle, end) = (pair[0], pair[pair.len() - 1]);
            merge(&found[start..middle], &found[middle..end], &mut merged[start..end]);
            start = end;
            end
        };
        ends = ends.chunks(2).map(merge_pair).collect();
        std::mem::swap(&mut found, &mut merged);
    }
    found
}

/// Puts each in a slot for its offset, and reads the slots in turn. That is quicker where many are filled.
fn lay_out(mut found: Vec<Posting>, len: u32) -> Vec<Posting> {
    // 1 plus the name or else 0, and the key.
    let mut slots: Vec<[u32; 2]> = vec![[0; 2]; len as usize];
    for &Posting { offset, key, name } in &found {
        slots[offset as usize] = [name + 1, key];
    }
    let mut count: usize = 0;
    for (offset, [name, key]) in (0..).zip(slots) {
        let Some(next) = found.get_mut(count) else { break };
        *next = Posting { offset, key, name: name.wrapping_sub(1) };
        count += usize::from(name > 0);
    }
    found.truncate(count);
    found
}

/// Merges from both ends at once, since each step must wait for the one before it at its end.
fn merge(mut left: &[Posting], mut right: &[Posting], mut out: &mut [Posting]) {
    while !left.is_empty() && !right.is_empty() {
        // Neither list can run out within so many steps, and the ends of `out` do not cross.
        let steps: usize = left.len().min(right.len());
        let (front, rest) = out.split_at_mut(steps);
        let (middle, back) = rest.split_at_mut(rest.len() - steps);
        let (mut first_left, mut first_right) = (0, 0);
        let (mut end_left, mut end_right) = (left.len(), right.len());
        for (front, back) in front.iter_mut().zip(back.iter_mut().rev()) {
            let (a, b) = (&left[first_left], &right[first_right]);
            let is_left: bool = a.offset <= b.offset;
            *front = *select_unpredictable(is_left, a, b);
            (first_left, first_right) =
                (first_left + usize::from(is_left), first_right + usize::from(!is_left));

            let (a, b) = (&left[end_left - 1], &right[end_right - 1]);
            let is_left: bool = a.offset > b.offset;
            *back = *select_unpredictable(is_left, a, b);
            (end_left, end_right) =
                (end_left - usize::from(is_left), end_right - usize::from(!is_left));
        }
        (left, right, out) = (&left[first_left..end_left], &right[first_right..end_right], middle);
    }
    out.copy_from_slice(if left.is_empty() { right } else { left });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_a_stable_sort() {
        fn property(mut events: Vec<(u8, u8)>, names: u8) {
            events.iter_mut().for_each(|(name, _)| *name %= names % 9 + 1);
            events.sort_unstable();
            let found = events.iter().map(|&(name, offset)| Posting {
                offset: offset.into(),
                key: 0,
                name: name.into(),
            });
            let merged = by_offset(found.collect(), 1 << 20);
            events.sort_by_key(|&(_, offset)| offset);
            assert!(merged.iter().map(|found| (found.name as u8, found.offset as u8)).eq(events));
        }
        crate::testing::check(500, property as fn(_, _));
    }

    #[test]
    fn it_is_a_sort_at_any_density() {
        fn property(symbols: Vec<u8>, names: u8, gap: u8) {
            let (names, gap) = (names % 9 + 1, u32::from(gap % 8) + 1);
            let (mut expected, mut key) = (Vec::new(), 0);
            for (offset, symbol) in (0..).map(|place| place * gap).zip(&symbols) {
                match symbol % (names + 1) {
                    0 => key = offset + 1,
                    name => expected.push((offset, key, u32::from(name) - 1)),
                }
            }
            let posting = |&(offset, key, name)| Posting { offset, key, name };
            let mut found = Vec::from_iter(expected.iter().map(posting));
            found.sort_by_key(|found| found.name);
            let merged = by_offset(found, symbols.len() as u32 * gap);
            assert!(merged.iter().map(|at| (at.offset, at.key, at.name)).eq(expected));
        }
        crate::testing::check(500, property as fn(_, _, _));
    }
}
