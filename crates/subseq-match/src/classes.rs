//! Sorts symbols by the steps that they match.

use std::collections::HashMap;

use slp::Symbol;

use crate::Pattern;

/// The symbols that a pattern cannot tell apart.
pub(crate) type Class = u32;

/// Symbols that match no step.
pub(crate) const NEUTRAL: Class = 0;
/// Barriers. They match no step either, whatever the steps say.
pub(crate) const BARRIER: Class = 1;

/// The class of each symbol, and the steps that each class matches.
///
/// This is the paper's remark that σ ≤ m: an engine sees only classes, however
/// large the alphabet is.
#[derive(Clone, Debug)]
pub(crate) struct Classes {
    steps: usize,
    /// The symbols from `firsts[i]` up to the next of them are of class `classes[i]`.
    firsts: Vec<Symbol>,
    classes: Vec<Class>,
    /// A row of `steps` bits for each class.
    rows: Vec<u64>,
}

impl Classes {
    /// Sweeps over the ends of the pattern's ranges.
    pub(crate) fn new(pattern: &Pattern) -> Classes {
        let steps: usize = pattern.step_count();
        // Set number `steps` is the barriers.
        let mut toggles: Vec<(Symbol, usize)> = Vec::new();
        for (set, symbols) in pattern.steps.iter().chain([&pattern.barriers]).enumerate() {
            for run in symbols.runs() {
                toggles.push((run.first, set));
                toggles.extend(run.last.checked_add(1).map(|after| (after, set)));
            }
        }
        toggles.sort_unstable();

        let mut matched: Vec<u64> = vec![0; steps.div_ceil(64)];
        let mut is_barrier: bool = false;
        let mut known: HashMap<Vec<u64>, Class> = HashMap::from([(matched.clone(), NEUTRAL)]);
        let mut all =
            Classes { steps, firsts: vec![0], classes: vec![NEUTRAL], rows: matched.repeat(2) };
        for group in toggles.chunk_by(|a, b| a.0 == b.0) {
            for &(_, set) in group {
                if set == steps {
                    is_barrier = !is_barrier;
                } else {
                    matched[set / 64] ^= 1 << (set % 64);
                }
            }
            let class: Class = match known.get(&matched) {
                _ if is_barrier => BARRIER,
                Some(&class) => class,
                None => {
                    let class = all.count() as Class;
                    all.rows.extend_from_slice(&matched);
                    known.insert(matched.clone(), class);
                    class
                }
            };
            all.firsts.push(group[0].0);
            all.classes.push(class);
        }
        all
    }

    pub(crate) fn steps(&self) -> usize {
        self.steps
    }

    pub(crate) fn count(&self) -> usize {
        self.rows.len() / self.steps.div_ceil(64)
    }

    #[inline]
    pub(crate) fn of(&self, symbol: Symbol) -> Class {
        self.classes[self.firsts.partition_point(|&first| first <= symbol) - 1]
    }

    /// Bit k is set if `class` matches step k.
    #[inline]
    pub(crate) fn row(&self, class: Class) -> &[u64] {
        let words: usize = self.steps.div_ceil(64);
        &self.rows[class as usize * words..][..words]
    }
}
