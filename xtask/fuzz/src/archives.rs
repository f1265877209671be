//! No archive causes a panic, whatever is done with it.
//!
//! Nearly every change to an archive fails a checksum. So one target takes a *recipe*, from which
//! an archive with right checksums is made: parts, each a tag, a count of items in eight bytes, and
//! the content. Neighbours with one tag are the frames of a section.

use crate::forge::{self, Section};

const PART_END: &[u8; 4] = b"\n--\n";
/// The tag of a part that is laid over a frame index by exclusive or. Its count says which index.
const INDEX_CHANGE: [u8; 4] = *b"XOR ";

pub(crate) fn check(archive: &[u8]) {
    forge::exercise(archive);
}

pub(crate) fn check_forged(mut recipe: &[u8]) {
    let Some((&version, parts)) = recipe.split_first() else { return };
    recipe = parts;
    let mut sections: Vec<Section> = Vec::new();
    let mut changes: Vec<(&[u8], u64)> = Vec::new();
    while let Some((tag, items, content)) = take_part(&mut recipe) {
        match sections.last_mut() {
            _ if tag == INDEX_CHANGE => changes.push((content, items)),
            Some(last) if last.tag == tag => last.parts.push((content.to_vec(), items)),
            _ => sections.push(Section { tag, parts: vec![(content.to_vec(), items)] }),
        }
    }
    let mut indexes_seen: u64 = 0;
    check(&forge::put_together(version.into(), &sections, |index| {
        for (change, _) in changes.iter().filter(|&&(_, which)| which == indexes_seen) {
            index.resize(index.len().max(change.len()), 0);
            index.iter_mut().zip(*change).for_each(|(byte, bits)| *byte ^= bits);
        }
        indexes_seen += 1;
    }));
}

/// The recipe for a sound `archive`: its version, and then its parts.
pub(crate) fn recipe(archive: &[u8]) -> Vec<u8> {
    let mut recipe: Vec<u8> = vec![archive[8]];
    let no_change = Section { tag: INDEX_CHANGE, parts: vec![(vec![0; 2], 0)] };
    for Section { tag, parts } in forge::take_apart(archive).into_iter().chain([no_change]) {
        for (content, items) in parts {
            recipe.extend([&tag[..], &items.to_le_bytes(), &content, PART_END].concat());
        }
    }
    recipe
}

fn take_part<'a>(recipe: &mut &'a [u8]) -> Option<([u8; 4], u64, &'a [u8])> {
    let (&tag, rest) = recipe.split_first_chunk()?;
    let (&items, rest) = rest.split_first_chunk()?;
    let len: usize = rest.array_windows().position(|end| end == PART_END)?;
    *recipe = &rest[len + PART_END.len()..];
    Some((tag, u64::from_le_bytes(items), &rest[..len]))
}
