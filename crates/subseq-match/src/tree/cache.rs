//! A rule's windows are the same wherever it occurs: work them out once.

use slp::RuleId;

use super::{Part, WindowTree};
use crate::Window;
use crate::word::Word;

/// The cache starts afresh when it holds this many windows (8 or 16 MiB). Its entries
/// do not count: a deep rule needs many, and losing them would cost O(h) a window.
const CAPACITY: usize = if cfg!(test) { 50 } else { 1 << 20 };

/// The windows of the parts that were listed lately. `P` holds the length of the string.
#[derive(Debug)]
pub(super) struct Cache<P> {
    /// For each rule's own windows and for all of them, 1 + the number of the entry, or 0.
    slots: Vec<[u32; 2]>,
    entries: Vec<Entry<P>>,
    windows: Vec<[P; 2]>,
    own: Vec<Window>,
    stack: Vec<Part>,
}

#[derive(Clone, Copy, Debug)]
struct Entry<P> {
    rule: RuleId,
    /// The index of its first window.
    first: u32,
    /// The position of the occurrence whose windows those are.
    start: P,
}

impl<P: Word> Cache<P> {
    pub(super) fn new(tree: &impl WindowTree) -> Cache<P> {
        let (entries, windows, own, stack) = Default::default();
        Cache { slots: vec![[0; 2]; tree.slp().rule_count()], entries, windows, own, stack }
    }

    /// Appends the windows of `part`, which are few.
    #[inline]
    pub(super) fn list(&mut self, tree: &impl WindowTree, part: Part, found: &mut Vec<Window>) {
        let entry: Entry<P> = self.get(part).unwrap_or_else(|| self.work_out(tree, part));
        let windows: &[[P; 2]] = &self.windows[entry.first as usize..][..part.count as usize];
        found.extend(windows.iter().map(|&window| moved(window, entry.start, part.start)));
    }

    #[inline]
    fn get(&self, part: Part) -> Option<Entry<P>> {
        let slot: u32 = self.slots[part.rule.index()][usize::from(part.is_whole)];
        self.entries.get((slot as usize).wrapping_sub(1)).copied()
    }

    /// Stores the windows of `whole`. Each new rule below it gets an entry that
    /// points into them, and so takes no room of its own.
    fn work_out(&mut self, tree: &impl WindowTree, whole: Part) -> Entry<P> {
        if self.windows.len() >= CAPACITY {
            self.windows.clear();
            self.entries.drain(..).for_each(|entry| self.slots[entry.rule.index()] = [0; 2]);
        }
        let first_entry: usize = self.entries.len();
        let narrow = |Window { start, end }: Window| [P::truncate(start), P::truncate(end)];
        self.stack.push(whole);
        while let Some(part) = self.stack.pop() {
            let first: usize = self.windows.len();
            if let Some(entry) = self.get(part) {
                let known: usize = entry.first as usize;
                self.windows.extend_from_within(known..known + part.count as usize);
                for window in &mut self.windows[first..] {
                    *window = narrow(moved(*window, entry.start, part.start));
                }
                continue;
            }
            // No rule lies inside itself, so the entry is complete before it is read.
            self.entries.push(Entry {
                rule: part.rule,
                first: first as u32,
                start: P::truncate(part.start),
            });
            self.slots[part.rule.index()][usize::from(part.is_whole)] =
                u32::try_from(self.entries.len()).unwrap_or(0);
            if part.is_whole {
                tree.split(part, &mut self.stack);
            } else {
                tree.own(part.rule, part.start, &mut self.own);
                self.windows.extend(self.own.drain(..).map(narrow));
            }
        }
        self.entries[first_entry]
    }
}

/// The window between these ends in a rule at `from`, for the same rule at `to`.
#[inline]
fn moved<P: Word>([start, end]: [P; 2], from: P, to: u64) -> Window {
    let shift: u64 = to.wrapping_sub(from.into());
    Window { start: shift.wrapping_add(start.into()), end: shift.wrapping_add(end.into()) }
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
