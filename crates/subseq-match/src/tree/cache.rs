//! A rule's windows are the same wherever it occurs: work them out once.

use super::{Part, WindowTree};
use crate::Window;

/// The cache starts afresh when it holds this many windows (16 MiB). Its entries
/// do not count: a deep rule needs many, and losing them would cost O(h) a window.
const CAPACITY: usize = if cfg!(test) { 50 } else { 1 << 20 };

/// The windows of the parts that were listed lately.
#[derive(Debug)]
pub(super) struct Cache {
    /// For each rule's own windows and for all of them, 1 + the number of the entry, or 0.
    slots: Vec<u32>,
    entries: Vec<Entry>,
    windows: Vec<Window>,
    stack: Vec<Part>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    slot: usize,
    /// The index of its first window.
    first: usize,
    /// The position of the occurrence whose windows those are.
    start: u64,
}

impl Cache {
    pub(super) fn new(tree: &impl WindowTree) -> Cache {
        let slots: Vec<u32> = vec![0; 2 * tree.slp().rule_count()];
        Cache { slots, entries: Vec::new(), windows: Vec::new(), stack: Vec::new() }
    }

    /// Appends the windows of `part`, which are few.
    #[inline]
    pub(super) fn list(&mut self, tree: &impl WindowTree, part: Part, found: &mut Vec<Window>) {
        let entry: Entry = self.get(part).unwrap_or_else(|| self.work_out(tree, part));
        let windows: &[Window] = &self.windows[entry.first..][..part.count as usize];
        found.extend(windows.iter().map(|&window| moved(window, entry.start, part.start)));
    }

    #[inline]
    fn get(&self, part: Part) -> Option<Entry> {
        self.entries.get((self.slots[slot(part)] as usize).wrapping_sub(1)).copied()
    }

    /// Stores the windows of `whole`. Each new rule below it gets an entry that
    /// points into them, and so takes no room of its own.
    fn work_out(&mut self, tree: &impl WindowTree, whole: Part) -> Entry {
        if self.windows.len() >= CAPACITY {
            self.windows.clear();
            self.entries.drain(..).for_each(|entry| self.slots[entry.slot] = 0);
        }
        let first_entry: usize = self.entries.len();
        self.stack.push(whole);
        while let Some(part) = self.stack.pop() {
            let first: usize = self.windows.len();
            if let Some(entry) = self.get(part) {
                self.windows.extend_from_within(entry.first..entry.first + part.count as usize);
                for window in &mut self.windows[first..] {
                    *window = moved(*window, entry.start, part.start);
                }
                continue;
            }
            // No rule lies inside itself, so the entry is complete before it is read.
            self.entries.push(Entry { slot: slot(part), first, start: part.start });
            self.slots[slot(part)] = u32::try_from(self.entries.len()).unwrap_or(0);
            if part.is_whole {
                tree.split(part, &mut self.stack);
            } else {
                tree.own(part.rule, part.start, &mut self.windows);
            }
        }
        self.entries[first_entry]
    }
}

#[inline]
fn slot(part: Part) -> usize {
    2 * part.rule.index() + usize::from(part.is_whole)
}

/// `window` of a rule at `from`, for the same rule at `to`.
#[inline]
fn moved(window: Window, from: u64, to: u64) -> Window {
    let shift: u64 = to.wrapping_sub(from);
    Window { start: window.start.wrapping_add(shift), end: window.end.wrapping_add(shift) }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Sample, check};

    use crate::{Engine, Pattern, Search};

    /// Unit tests have a cache of 50 windows, so it overflows all the time.
    #[test]
    fn a_full_cache_loses_no_window() {
        fn property(Sample { slp, .. }: Sample) {
            let pattern = Pattern::new([0_u32, 1, 0]).unwrap();
            let search = |engine| Search::with_engine(&slp, &pattern, engine).unwrap();
            assert!(search(Engine::Packed).windows().eq(search(Engine::Scan).windows()));
        }
        check(300, property as fn(_));
    }
}
