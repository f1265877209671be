//! Finds chains where the latest candidate for a hop is not always the one to take.
//!
//! [`Chains`](subseq_match::Chains) keeps one candidate for each step. But the latest may be too recent for a
//! hop that must take some time, and a breakdown needs all starts and not the latest. Here each hop has
//! a queue. The candidates that an event can follow are a run of that, and both ends of the run only
//! move on. A later candidate also has a later earliest and latest start. So an event takes O(1)
//! amortised time for each step that it matches.

use std::collections::VecDeque;

use subseq_match::Event;

use crate::query::{Conditions, Term};

/// The chains for the first steps that end with one event.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    /// The step that the event takes, from 0.
    pub(super) step: usize,
    /// The positions of their earliest and their latest start.
    pub(super) earliest: u64,
    pub(super) latest: u64,
    /// That of the event before this one, in the chain that starts last.
    pub(super) previous: u64,
    /// Whether no earlier event for the step has a chain that starts as late.
    pub(super) is_minimal: bool,
}

/// An event that ends a chain.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    position: u64,
    time: i128,
    earliest: u64,
    latest: u64,
}

#[derive(Debug)]
struct Hop {
    /// The next step must come more than so many nanoseconds later.
    delay: Option<i128>,
    max_time: i128,
    max_distance: u64,
    /// Whether the candidates that are old enough stay apart, as they must to tell the earliest start of those that are left.
    keeps_all: bool,
    candidates: VecDeque<Candidate>,
    /// How many of them are old enough.
    ready: usize,
    /// The position of the last event that may not lie in the hop.
    forbidden_at: u64,
}

pub(super) struct ChainQueues {
    hops: Vec<Hop>,
    /// For each term past the last step, the hops on which it is forbidden. One with none is a barrier.
    forbidding: Vec<Vec<usize>>,
    /// The first position at which a chain may start: after the last barrier, and in the present key.
    free_from: u64,
    /// By step: 1 plus the latest start so far.
    after_latest: Vec<u64>,
    /// Those of the last event, the longest first.
    pub(super) links: Vec<Link>,
}

impl Hop {
    /// Drops the candidates that are too old for an event at this `position` and `time`, and counts those that are old enough.
    #[inline(always)]
    fn move_to(&mut self, position: u64, time: i128, free_from: u64) {
        let first: u64 =
            free_from.max(self.forbidden_at).max(position.saturating_sub(self.max_distance));
        let is_stale = |old: &mut Candidate| {
            old.position < first || time.wrapping_sub(old.time) > self.max_time
        };
        while self.candidates.pop_front_if(is_stale).is_some() {
            self.ready = self.ready.saturating_sub(1);
        }
        let is_ready =
            |next: &Candidate| self.delay.is_none_or(|delay| time.wrapping_sub(next.time) > delay);
        while self.candidates.get(self.ready).is_some_and(is_ready) {
            if self.ready == 1 && !self.keeps_all {
                self.candidates[1].earliest = self.candidates[0].earliest;
                self.candidates.pop_front();
            } else {
                self.ready += 1;
            }
        }
    }
}

impl ChainQueues {
    /// Links tell their earliest start only if it `needs_earliest`.
    pub(super) fn new(conditions: &Conditions, needs_earliest: bool) -> ChainQueues {
        let (steps, mut forbidding) = (conditions.hops.len() + 1, Vec::<Vec<usize>>::new());
        let hop = |(number, hop): (usize, &subseq_match::Hop)| {
            for place in hop.forbidden.iter().map(|&term| term as usize - steps) {
                forbidding.resize(forbidding.len().max(place + 1), Vec::new());
                forbidding[place].push(number);
            }
            let max_time: Option<i128> = conditions.hop_within[number];
            Hop {
                delay: conditions.hop_after[number],
                max_time: max_time.unwrap_or(i128::MAX),
                max_distance: hop.max_distance.unwrap_or(u64::MAX),
                keeps_all: needs_earliest && (max_time.is_some() || hop.max_distance.is_some()),
                candidates: VecDeque::new(),
                ready: 0,
                forbidden_at: 0,
            }
        };
        let hops: Vec<Hop> = conditions.hops.iter().enumerate().map(hop).collect();
        ChainQueues {
            hops,
            forbidding,
            free_from: 0,
            after_latest: vec![0; steps],
            links: Vec::new(),
        }
    }

    /// Whether [`ChainQueues::advance`] needs the true time.
    pub(super) fn needs_times(&self) -> bool {
        self.hops.iter().any(|hop| hop.delay.is_some() || hop.max_time < i128::MAX)
    }

    /// Reads an event at this `time`, and makes its [links](ChainQueues::links). Its terms are in descending order.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        Event { position, group, steps: terms, .. }: Event<'_, u64>,
        time: i128,
    ) {
        let ChainQueues { hops, forbidding, free_from, after_latest, links } = self;
        links.clear();
        let count: usize = after_latest.len();
        let (others, steps) =
            terms.split_at(terms.iter().take_while(|&&term| term as usize >= count).count());
        let hops_of =
            |&other: &Term| forbidding.get(other as usize - count).map_or(&[][..], Vec::as_slice);
        *free_from = group.max(*free_from);
        if others.iter().any(|other| hops_of(other).is_empty()) {
            *free_from = position + 1;
            return;
        }
        for step in steps.iter().map(|&step| step as usize) {
            let (mut earliest, mut latest, mut previous): (u64, u64, u64) =
                (position, position, position);
            if let Some(hop) = step.checked_sub(1).map(|hop| &mut hops[hop]) {
                hop.move_to(position, time, *free_from);
                let Some(last) = hop.ready.checked_sub(1).map(|last| hop.candidates[last]) else {
                    continue;
                };
                (earliest, latest, previous) =
                    (hop.candidates[0].earliest, last.latest, last.position);
            }
            let is_minimal: bool = latest >= std::mem::replace(&mut after_latest[step], latest + 1);
            links.push(Link { step, earliest, latest, previous, is_minimal });
            if let Some(hop) = hops.get_mut(step) {
                hop.move_to(position, time, *free_from);
                hop.candidates.push_back(Candidate { position, time, earliest, latest });
            }
        }
        others.iter().flat_map(hops_of).for_each(|&hop| hops[hop].forbidden_at = position);
    }

    /// The position and the earliest start of the oldest event for `step` that may still be followed.
    pub(super) fn oldest(&self, step: usize) -> Option<(u64, u64)> {
        self.hops.get(step)?.candidates.front().map(|oldest| (oldest.position, oldest.earliest))
    }

    /// The latest starts that later links may still give.
    pub(super) fn starts(&self) -> impl Iterator<Item = u64> {
        self.hops.iter().flat_map(|hop| &hop.candidates).map(|candidate| candidate.latest)
    }
}
