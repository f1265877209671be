//! Lists the events that have given names straight from a grammar, in order and with no merge.
//!
//! One pass notes for each rule how many such events it holds, and where its last barrier is. A
//! walk then steps over the rules that hold none, and copies the events of a small rule from the
//! first time that it met it. So its time follows the events that it lists, not the string.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use slp::{Pair, Rule, RuleId, Slp, Symbol};

use crate::Occurrence;

/// A rule with up to so many events is expanded once, and then copied.
const SMALL: u8 = 64;
/// The most events of small rules that a walk keeps.
const MAX_KEPT: usize = 1 << 16;
/// A position is noted for one in so many rules of the start sequence.
const SAMPLE_RATE: usize = 64;

/// What each rule of a grammar holds of some names.
#[derive(Debug)]
pub(crate) struct RuleSummaries {
    grammar: Arc<Slp>,
    /// The position in the log at which the grammar's string starts.
    pub(crate) start: u64,
    /// By terminal: the place of its name among those that are wanted.
    names: Vec<u32>,
    /// By rule: its events, up to 255.
    counts: Vec<u8>,
    /// By rule: the offset after its last barrier, or 0. It wraps in a rule that is longer than any part.
    tails: Vec<u32>,
    /// Where every [`SAMPLE_RATE`]-th rule of the start sequence begins.
    samples: Vec<u64>,
}

impl RuleSummaries {
    /// For the `wanted` names, which are in ascending order. O(n).
    pub(crate) fn new(
        grammar: Arc<Slp>,
        start: u64,
        wanted: &[Symbol],
        barrier: Symbol,
    ) -> RuleSummaries {
        let (terminals, rules): (&[Symbol], usize) = (grammar.terminals(), grammar.rule_count());
        let (mut counts, mut tails): (Vec<u8>, Vec<u32>) = (vec![0; rules], vec![0; rules]);
        let mut names: Vec<u32> = Vec::with_capacity(terminals.len());
        for (rule, &symbol) in terminals.iter().enumerate() {
            let place: usize = wanted.partition_point(|&name| name < symbol);
            names.push(place as u32);
            counts[rule] = u8::from(symbol != barrier && wanted.get(place) == Some(&symbol));
            tails[rule] = u32::from(symbol == barrier);
        }
        for (rule, &Pair { left, right }) in (terminals.len()..).zip(grammar.pairs()) {
            counts[rule] = counts[left.index()].saturating_add(counts[right.index()]);
            let tail: u32 = tails[right.index()];
            let later: u32 = tail.wrapping_add(grammar.rule_len(left) as u32);
            tails[rule] = select_unpredictable(tail == 0, tails[left.index()], later);
        }
        let mut position: u64 = start;
        let sample = |rules: &[RuleId]| {
            let len: u64 = rules.iter().map(|&rule| grammar.rule_len(rule)).sum();
            position += len;
            position - len
        };
        let samples: Vec<u64> = grammar.start().chunks(SAMPLE_RATE).map(sample).collect();
        RuleSummaries { grammar, start, names, counts, tails, samples }
    }
}

/// Reads the wanted events of one part from the rules. Positions are those of the whole log.
#[derive(Debug)]
pub struct RuleWalk {
    summaries: Arc<RuleSummaries>,
    /// The positions still to come.
    rest: Range<u64>,
    /// The position at which the key of the first of them starts.
    key_start: u64,
    /// The rules that derive what comes next: those of the stack from its top, and then those of
    /// the start sequence from `next_start`.
    stack: Vec<RuleId>,
    next_start: usize,
    /// By rule: where its events are in `kept`.
    places: Vec<Place>,
    /// The events of the small rules that have been expanded, each of which holds those of its descendants.
    kept: Vec<Occurrence>,
}

/// 1 plus the index of a rule's first event among those that are kept, or 0 if they are not; and
/// the offset at which the rule began there.
type Place = [u32; 2];

impl RuleWalk {
    /// A walk over `positions`, up to 2^30 of the grammar's, whose first key starts at `key_start`.
    pub(crate) fn new(
        summaries: Arc<RuleSummaries>,
        positions: Range<u64>,
        key_start: u64,
    ) -> Self {
        let places: Vec<Place> = vec![[0; 2]; summaries.counts.len()];
        let (stack, kept) = Default::default();
        let rest: Range<u64> = positions.clone();
        let mut walk = RuleWalk { summaries, rest, key_start, stack, next_start: 0, places, kept };
        walk.skip_to(positions.start);
        walk
    }

    /// The grammar that it walks, and the position at which its string starts.
    pub fn grammar(&self) -> (&Arc<Slp>, u64) {
        (&self.summaries.grammar, self.summaries.start)
    }

    /// The positions still to come.
    pub fn rest(&self) -> Range<u64> {
        self.rest.clone()
    }

    /// The position at which the key of the first of them starts.
    pub fn key_start(&self) -> u64 {
        self.key_start
    }

    /// Leaves out all before `position`, up to which there must be no barrier. O(h).
    pub fn skip_to(&mut self, position: u64) {
        self.rest.start = position.clamp(self.rest.start, self.rest.end);
        if self.rest.is_empty() {
            return;
        }
        let RuleSummaries { grammar, samples, .. } = &*self.summaries;
        let sample: usize = samples.partition_point(|&sample| sample <= self.rest.start) - 1;
        let mut ahead: u64 = self.rest.start - samples[sample];
        self.next_start = sample * SAMPLE_RATE;
        self.stack.clear();
        while ahead > 0 {
            let rule: RuleId = pop(grammar, &mut self.stack, &mut self.next_start);
            match grammar.rule(rule) {
                Rule::Pair(Pair { left, right }) if grammar.rule_len(rule) > ahead => {
                    self.stack.extend([right, left])
                }
                _ => ahead -= grammar.rule_len(rule),
            }
        }
    }

    /// Fills `events` with the next ones: at least `enough` if there are so many, and at most 64 more.
    /// Their offsets count from the first position of the [rest](RuleWalk::rest) before the call.
    pub fn read(&mut self, enough: usize, events: &mut Vec<Occurrence>) {
        let RuleWalk { summaries, rest, stack, next_start, places, kept, .. } = self;
        let RuleSummaries { grammar, counts, tails, .. } = &**summaries;
        let (mut offset, mut key_start, end) = (0_u32, 0_u32, (rest.end - rest.start) as u32);
        events.clear();
        while offset < end && events.len() < enough {
            let mut rule: RuleId = pop(grammar, stack, next_start);
            while (counts[rule.index()] > SMALL || grammar.rule_len(rule) > u64::from(end - offset))
                && let Rule::Pair(Pair { left, right }) = grammar.rule(rule)
            {
                stack.push(right);
                rule = left;
            }
            let count = usize::from(counts[rule.index()]);
            if count > 0 {
                if places[rule.index()][0] == 0 {
                    keep(summaries, rule, places, kept, stack);
                }
                let [place, origin]: Place = places[rule.index()];
                let own: &[Occurrence] = &kept[place as usize - 1..][..count];
                events.extend(own.iter().map(|event| moved(event, origin, offset, key_start)));
            }
            key_start = key_start_after(tails[rule.index()], offset, key_start);
            offset += grammar.rule_len(rule) as u32;
        }
        if key_start > 0 {
            self.key_start = rest.start + u64::from(key_start);
        }
        rest.start += u64::from(offset);
    }
}

#[inline]
fn pop(grammar: &Slp, stack: &mut Vec<RuleId>, next_start: &mut usize) -> RuleId {
    stack.pop().unwrap_or_else(|| {
        *next_start += 1;
        grammar.start()[*next_start - 1]
    })
}

/// The start of a key that a rule at `offset` gives as `own`, where 0 stands for the key `before` the rule.
#[inline]
fn key_start_after(own: u32, offset: u32, before: u32) -> u32 {
    select_unpredictable(own == 0, before, offset + own)
}

/// An `event` of a rule that began at `origin`, for a copy of it at `offset` in the key that starts at `key_start`.
#[inline]
fn moved(event: &Occurrence, origin: u32, offset: u32, key_start: u32) -> Occurrence {
    let key_start: u32 = key_start_after(event.key_start.saturating_sub(origin), offset, key_start);
    Occurrence { offset: offset + (event.offset - origin), key_start, name: event.name }
}

/// Expands the small rule `top` into `kept`. It works on top of `stack`, and leaves that as it was.
#[inline(never)]
fn keep(
    RuleSummaries { grammar, names, counts, tails, .. }: &RuleSummaries,
    top: RuleId,
    places: &mut [Place],
    kept: &mut Vec<Occurrence>,
    stack: &mut Vec<RuleId>,
) {
    if kept.len() >= MAX_KEPT.max(places.len()) {
        kept.clear();
        places.fill([0; 2]);
    }
    let floor: usize = stack.len();
    let (mut offset, mut key_start): (u32, u32) = (0, 0);
    stack.push(top);
    while stack.len() > floor
        && let Some(rule) = stack.pop()
    {
        match (counts[rule.index()], places[rule.index()]) {
            (0, _) => {}
            (_, [0, _]) => {
                places[rule.index()] = [kept.len() as u32 + 1, offset];
                if let Rule::Pair(Pair { left, right }) = grammar.rule(rule) {
                    stack.extend([right, left]);
                    continue;
                }
                kept.push(Occurrence { offset, key_start, name: names[rule.index()] });
            }
            (count, [place, origin]) => {
                for index in (place as usize - 1..).take(count.into()) {
                    kept.push(moved(&kept[index], origin, offset, key_start));
                }
            }
        }
        key_start = key_start_after(tails[rule.index()], offset, key_start);
        offset += grammar.rule_len(rule) as u32;
    }
}

#[cfg(test)]
mod tests {
    use slp_compress::Method;

    use super::*;

    const BARRIER: Symbol = 5;

    #[test]
    fn it_lists_what_the_string_has_in_slices_of_any_size() {
        fn property(runs: Vec<(Vec<u8>, u8)>, wanted: u8, cuts: (u16, u16), enough: u8, how: u8) {
            let repeated =
                |(run, times): &(Vec<u8>, u8)| run[..run.len() / 8].repeat((*times).into());
            let string = Vec::from_iter(runs.iter().flat_map(repeated).map(|s| u32::from(s % 6)));
            let method = Method::ALL[usize::from(how) % Method::ALL.len()];
            let grammar = Arc::new(slp_compress::compress(&string, method).unwrap());
            let wanted = Vec::from_iter((0..BARRIER).filter(|name| wanted >> name & 1 == 1));
            let summaries = Arc::new(RuleSummaries::new(grammar, 100, &wanted, BARRIER));
            let [first, last] = [cuts.0, cuts.1].map(|cut| usize::from(cut) % (string.len() + 1));
            let (start, end) = (first.min(last), first.max(last));

            let (mut expected, mut key_start) = (Vec::new(), 7);
            for (position, symbol) in (100..).zip(&string).take(end).skip(start) {
                key_start = if *symbol == BARRIER { position + 1 } else { key_start };
                let name = wanted.iter().position(|name| name == symbol);
                expected.extend(name.map(|name| (position, key_start, name as u32)));
            }
            let mut walk = RuleWalk::new(summaries, 100 + start as u64..100 + end as u64, 7);
            let (mut found, mut events) = (Vec::new(), Vec::new());
            while !walk.rest().is_empty() {
                let (origin, first_key) = (walk.rest().start, walk.key_start());
                walk.read(usize::from(enough) + 1, &mut events);
                found.extend(events.iter().map(|&Occurrence { offset, key_start, name }| {
                    let own = origin + u64::from(key_start);
                    (origin + u64::from(offset), if key_start == 0 { first_key } else { own }, name)
                }));
            }
            assert_eq!((found, walk.key_start()), (expected, key_start));
        }
        crate::testing::check(100, property as fn(_, _, _, _, _));
    }
}
