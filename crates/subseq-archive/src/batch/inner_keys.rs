//! Spares consecutive archives most of their times, and many events, where windows must be short.
//!
//! A key is *inner* to a part if all its events there lie further from both ends of the part's times
//! than a window, or a hop, may last. No window then joins them to its events in other archives. So
//! those before its earliest first step are in no window, and those after its latest other step need
//! only a time that is inner too.

use subseq_store::Posting;

use super::projection::Role;

/// Drops the `events` that can be in no window, and says of each other whether it needs its own time.
/// `roles` are by name.
pub(super) fn prune(
    events: &mut Vec<Posting>,
    roles: &[Role],
    is_inner: impl Fn(u32) -> bool,
) -> Vec<bool> {
    // No step of either loop branches, since keys end at random.
    let (mut kept, mut key, mut has_begun): (usize, u32, bool) = (0, u32::MAX, false);
    for index in 0..events.len() {
        let event: Posting = events[index];
        has_begun &= std::mem::replace(&mut key, event.key) == event.key;
        has_begun |= roles[event.name as usize].is_first | !is_inner(key);
        events[kept] = event;
        kept += usize::from(has_begun);
    }
    events.truncate(kept);
    let (mut needs_time, mut goes_on): (Vec<bool>, bool) = (vec![false; kept], false);
    for (event, needs_time) in events.iter().zip(&mut needs_time).rev() {
        goes_on &= std::mem::replace(&mut key, event.key) == event.key;
        goes_on |= roles[event.name as usize].is_other | !is_inner(key);
        *needs_time = goes_on;
    }
    needs_time
}
