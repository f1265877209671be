//! Spares consecutive archives most of their times, and many events, where windows must be short.
//!
//! A key is *inner* to a part if all its events there lie further from both ends of the part's times
//! than a window, or a hop, may last. No window then joins them to its events in other archives. So
//! an event is in no window unless the earlier steps come before it there, and first steps that no
//! other follows need only a time that is inner too.

use subseq_store::Posting;

use super::class::Role;

/// Drops the `events` that can be in no window, and says of each other whether it needs its own time.
/// `roles` are by name. They give a barrier as the second step, so it is kept once a window may have begun.
pub(super) fn prune(
    events: &mut Vec<Posting>,
    roles: &[Role],
    is_inner: impl Fn(u32) -> bool,
) -> Vec<bool> {
    // No step of either loop branches, since keys end at random.
    let (mut kept, mut key, mut reached): (usize, u32, u32) = (0, u32::MAX, 0);
    for index in 0..events.len() {
        let (event, role): (Posting, Role) = (events[index], roles[events[index].name as usize]);
        // How many steps a greedy match has taken in the key.
        reached *= u32::from(std::mem::replace(&mut key, event.key) == event.key);
        events[kept] = event;
        kept += usize::from((role.trailing_zeros() <= reached) | !is_inner(key));
        reached += (role >> reached & 1) as u32;
    }
    events.truncate(kept);
    let (mut needs_time, mut goes_on): (Vec<bool>, bool) = (vec![false; kept], false);
    for (event, needs_time) in events.iter().zip(&mut needs_time).rev() {
        goes_on &= std::mem::replace(&mut key, event.key) == event.key;
        goes_on |= (roles[event.name as usize] > 1) | !is_inner(key);
        *needs_time = goes_on;
    }
    needs_time
}
