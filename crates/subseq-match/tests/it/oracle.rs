//! Random queries, and their answers by brute force.

use quickcheck::{Arbitrary, Gen};
use slp::Slp;
use slp_testing::below;
use subseq_match::{Engine, Pattern, Search, SymbolSet, Window};

/// Sets of the symbols `0..4` are bit masks here.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub(crate) steps: Vec<u8>,
    pub(crate) barriers: u8,
    pub(crate) max_span: Option<u64>,
    pub(crate) disjoint: bool,
}

impl Arbitrary for Query {
    fn arbitrary(random: &mut Gen) -> Query {
        let m = [1, 2, 2, 3, 3, 4, 5, 7, 8, 9, 15, 16, 32, 33, 63, 64, 65, 130][below(random, 18)];
        let kind = below(random, 3);
        let step = |random: &mut Gen| match kind {
            0 => 1 << below(random, 2),
            1 if m < 10 => 1 << below(random, 4),
            _ => 1 << below(random, 2) | below(random, 16) as u8,
        };
        Query {
            steps: (0..m).map(|_| step(random)).collect(),
            barriers: [0, 0, 0, 4, 8, 10][below(random, 6)],
            max_span: (below(random, 3) == 0).then(|| below(random, 4 * m + 3) as u64),
            disjoint: below(random, 4) == 0,
        }
    }
}

impl Query {
    pub(crate) fn pattern(&self) -> Pattern {
        let set = |mask: u8| (0..4_u32).filter(|s| mask >> s & 1 == 1).collect::<SymbolSet>();
        let pattern = Pattern::new(self.steps.iter().map(|&mask| set(mask))).unwrap();
        let pattern = pattern.without(set(self.barriers)).disjoint(self.disjoint);
        pattern.max_span(self.max_span.unwrap_or(u64::MAX))
    }

    /// The leftmost position of each step from `start` on, as far as they go.
    pub(crate) fn greedy(&self, text: &[u32], start: u64) -> Vec<u64> {
        let mut rest = start..text.len() as u64;
        self.steps
            .iter()
            .map_while(|mask| rest.find(|&i| mask >> text[i as usize] & 1 == 1))
            .collect()
    }

    /// By the definition: a window holds the steps, and no longer does without its first or last symbol.
    pub(crate) fn overlapping(&self, text: &[u32]) -> Vec<Window> {
        let end = |start| self.greedy(text, start).get(self.steps.len() - 1).map(|last| last + 1);
        let ends: Vec<u64> = (0..text.len() as u64).map_while(end).collect();
        let is_barrier = |i| self.barriers >> text[i as usize] & 1 == 1;
        (0..ends.len())
            .filter(|&start| ends.get(start + 1) != Some(&ends[start]))
            .map(|start| Window { start: start as u64, end: ends[start] })
            .filter(|window| !window.range().any(is_barrier))
            .filter(|window| self.max_span.is_none_or(|limit| window.span() <= limit))
            .collect()
    }

    /// Those of `overlapping` that lie in `from..to`, disjoint if the query says so.
    pub(crate) fn select(&self, overlapping: &[Window], mut from: u64, to: u64) -> Vec<Window> {
        let mut windows = overlapping.to_vec();
        windows.retain(|window| {
            let keep = window.start >= from && window.end <= to;
            if keep && self.disjoint {
                from = window.end;
            }
            keep
        });
        windows
    }
}

pub(crate) fn engines(pattern: &Pattern) -> impl Iterator<Item = Engine> {
    Engine::ALL.iter().copied().filter(|&e| e != Engine::Packed || pattern.step_count() <= 64)
}

pub(crate) fn searches<'a>(slp: &'a Slp, pattern: &Pattern) -> Vec<Search<'a>> {
    engines(pattern).map(|engine| Search::with_engine(slp, pattern, engine).unwrap()).collect()
}
