//! Merges the lists of several names into one, by offset.

use super::lists::{Entry, Found};

/// Sorts the entries of a part of this `len`. O(k log w) for k entries in w lists.
pub(super) fn by_offset(found: &mut Found, len: u32) {
    let (entries, mut ends): (&mut Vec<Entry>, Vec<usize>) =
        (&mut found.entries, found.lists.iter().map(|list| list.end).collect());
    let rounds = ends.len().next_power_of_two().ilog2() as usize;
    if entries.len() * rounds > len as usize {
        return lay_out(entries, len);
    }
    let mut merged: Vec<Entry> = if ends.len() > 1 { entries.clone() } else { Vec::new() };
    while ends.len() > 1 {
        let mut start: usize = 0;
        let merge_pair = |pair: &[usize]| {
            let (middle, end) = (pair[0], pair[pair.len() - 1]);
            merge(&entries[start..middle], &entries[middle..end], &mut merged[start..end]);
            start = end;
            end
        };
        ends = ends.chunks(2).map(merge_pair).collect();
        std::mem::swap(entries, &mut merged);
    }
}

/// Puts each in a slot for its offset, and reads the slots in turn. That is quicker where many are filled.
fn lay_out(entries: &mut Vec<Entry>, len: u32) {
    let mut slots: Vec<Entry> = vec![Entry::NONE; len as usize];
    entries.iter().for_each(|&entry| slots[entry.offset() as usize] = entry);
    let mut count: usize = 0;
    for slot in slots {
        let Some(next) = entries.get_mut(count) else { break };
        *next = slot;
        count += usize::from(slot != Entry::NONE);
    }
    entries.truncate(count);
}

/// Merges from both ends at once, since each step must wait for the one before it at its end.
fn merge(mut left: &[Entry], mut right: &[Entry], mut out: &mut [Entry]) {
    while !left.is_empty() && !right.is_empty() {
        // Neither list can run out within so many steps, and the ends of `out` do not cross.
        let steps: usize = left.len().min(right.len());
        let (front, rest) = out.split_at_mut(steps);
        let (middle, back) = rest.split_at_mut(rest.len() - steps);
        // How many of `left` each end has taken.
        let (mut firsts, mut lasts): (usize, usize) = (0, 0);
        for (step, (front, back)) in front.iter_mut().zip(back.iter_mut().rev()).enumerate() {
            let (a, b): (Entry, Entry) = (left[firsts], right[step - firsts]);
            (*front, firsts) = (a.min(b), firsts + usize::from(a <= b));
            let (a, b): (Entry, Entry) =
                (left[left.len() - 1 - lasts], right[right.len() - 1 + lasts - step]);
            (*back, lasts) = (a.max(b), lasts + usize::from(a > b));
        }
        left = &left[firsts..left.len() - lasts];
        (right, out) = (&right[steps - firsts..right.len() + lasts - steps], middle);
    }
    out.copy_from_slice(if left.is_empty() { right } else { left });
}

#[cfg(test)]
mod tests {
    use super::super::lists::List;
    use super::*;

    #[test]
    fn it_is_a_sort_at_any_density() {
        fn property(symbols: Vec<u8>, names: u8, gap: u8) {
            let (names, gap) = (u32::from(names % 9) + 1, u32::from(gap % 8) + 1);
            let name_at = |place: u32| u32::from(symbols[place as usize]) % names;
            let entry = |place: u32| Entry::new(place * gap, place / 3, name_at(place));
            let (places, mut found) = (0..symbols.len() as u32, Found::default());
            for name in 0..names {
                found.entries.extend(places.clone().filter(|&at| name_at(at) == name).map(entry));
                found.lists.push(List { name, end: found.entries.len() });
            }
            by_offset(&mut found, places.end * gap);
            assert!(found.entries.into_iter().eq(places.map(entry)));
        }
        crate::testing::check(500, property as fn(_, _, _));
    }
}
