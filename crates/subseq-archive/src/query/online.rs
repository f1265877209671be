//! A query on events that come one at a time.

use subseq_match::{Engine, Event, Stretches, Sweep, Window};

use super::conditions::Conditions;
use super::durations::Durations;
use super::follower::{Follower, Times};
use super::pager::Pager;
use super::steps::{Steps, Term};
use super::totals::Totals;
use super::{Goal, Query, Tally};
use crate::Error;
use crate::gather::Period;

/// A window to report.
pub(super) struct Match<'a, L, M> {
    pub(super) window: Window,
    /// How many steps it is for.
    pub(super) steps: usize,
    /// The label of its first event.
    pub(super) first: L,
    /// Those of its steps, if they are shown.
    pub(super) marks: &'a [M],
}

/// A whole query on events whose keys come one after another.
///
/// An event's label `L` tells its source where it is, and its mark `M` what to show of it.
#[derive(Debug)]
pub(super) struct Online<'a, L, M> {
    steps: &'a Steps,
    goal: Goal,
    max_span: u64,
    sweep: Sweep<L>,
    /// If there is one, it takes the place of the sweep.
    follower: Option<Box<Follower<'a, L, M>>>,
    gate: Option<Gate>,
    pager: Pager,
    /// Where they are counted: with the position at which the present key starts.
    stretches: Option<(Stretches, u64)>,
    /// If steps are shown: the marks of the latest match of each prefix, from the empty one.
    trails: Vec<Vec<M>>,
}

/// Keeps the events at other times from being first steps.
#[derive(Debug)]
struct Gate {
    period: Period,
    /// A key, and the answer for all the rest of it.
    settled: Option<(u64, bool)>,
}

impl Gate {
    #[inline]
    fn admit<'e, L: Copy>(
        &mut self,
        event: Event<'e, L>,
        times: &mut impl Times<L>,
    ) -> Result<&'e [Term], Error> {
        let [later @ .., 0] = event.steps else { return Ok(event.steps) };
        let is_open: bool = match self.settled {
            Some((group, is_open)) if group == event.group => is_open,
            _ => {
                let (time, Period { since, until }) = (times.time(event.label)?, self.period);
                if time >= until || (time >= since && until == Period::ALWAYS.until) {
                    self.settled = Some((event.group, time < until));
                }
                self.period.contains(time)
            }
        };
        Ok(if is_open { event.steps } else { later })
    }
}

impl<'a, L: Copy + Default, M: Clone> Online<'a, L, M> {
    /// Its durations are kept in so much `memory`.
    pub(super) fn new(query: &Query, steps: &'a Steps, goal: Goal, memory: usize) -> Self {
        let (conditions, max_span): (&Conditions, _) =
            (&steps.conditions, query.max_span.unwrap_or(u64::MAX));
        let (follows, counted): (bool, usize) = match goal {
            Goal::Windows | Goal::Stretches(_) => (query.option_on_hops().is_some(), 0),
            Goal::Funnel => (query.option_on_chains().is_some() || query.times, steps.len()),
            Goal::Arrivals(cohort) => (true, cohort.decisive()),
        };
        let follower = || {
            let mut follower = Box::new(Follower::new(conditions, counted, query.show));
            follower.durations =
                (query.times && goal == Goal::Funnel).then(|| Durations::new(counted, memory));
            follower
        };
        Online {
            steps,
            goal,
            max_span,
            sweep: Sweep::new(steps.len(), max_span),
            follower: follows.then(follower),
            gate: (conditions.start != Period::ALWAYS)
                .then_some(Gate { period: conditions.start, settled: None }),
            pager: Pager::new(query),
            stretches: if let Goal::Stretches(width) = goal {
                Some((Stretches::new(width), 0))
            } else {
                None
            },
            trails: (0..=steps.len()).filter(|_| query.show).map(|_| Vec::new()).collect(),
        }
    }

    /// Reads `event`, and returns a window to report.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        mut event: Event<'_, L>,
        mark: impl FnMut() -> M,
        times: &mut impl Times<L>,
    ) -> Result<Option<Match<'_, L, M>>, Error> {
        let within: Option<i128> = self.steps.conditions.within;
        if matches!(self.goal, Goal::Funnel | Goal::Arrivals(_)) {
            return self.reach(event, times);
        }
        if let Some((stretches, group)) = &mut self.stretches {
            if std::mem::replace(group, event.group) != event.group {
                stretches.cut(event.group, event.group);
            }
            if event.steps.iter().any(|term| self.steps.conditions.barriers.contains(term)) {
                stretches.cut(event.position, event.position + 1);
            }
        }
        if let Some(gate) = &mut self.gate {
            event.steps = gate.admit(event, times)?;
        }
        let Some((window, first)) = self.find(event, mark, times)? else { return Ok(None) };
        if !within.map_or(Ok(true), |most| times.is_within(first, event.label, most))? {
            return Ok(None);
        }
        if let Some((stretches, _)) = &mut self.stretches {
            stretches.push(window);
            return Ok(None);
        }
        if !self.pager.admits(window) {
            return Ok(None);
        }
        if let Some((follower, marks)) = self.follower.as_ref().zip(self.trails.last_mut()) {
            follower.copy_marks(marks);
        }
        let marks: &[M] = self.trails.last().map_or(&[], Vec::as_slice);
        Ok(Some(Match { window, steps: self.steps.len(), first, marks }))
    }

    /// The minimal window that ends with `event`, if it is within the span.
    #[inline(always)]
    fn find(
        &mut self,
        event: Event<'_, L>,
        mut mark: impl FnMut() -> M,
        times: &mut impl Times<L>,
    ) -> Result<Option<(Window, L)>, Error> {
        let Online { sweep, follower, trails, max_span, .. } = self;
        Ok(match follower {
            None if trails.is_empty() => sweep.find(event, |_| ()),
            None => sweep.find(event, |step| {
                trails.swap(step, step + 1);
                trails[step].clear();
                trails[step + 1].push(mark());
            }),
            Some(follower) => (follower.find(event, mark, times)?)
                .map(|link| (link.window, link.label))
                .filter(|(window, _)| window.span() <= *max_span),
        })
    }

    #[inline(always)]
    fn reach(
        &mut self,
        mut event: Event<'_, L>,
        times: &mut impl Times<L>,
    ) -> Result<Option<Match<'_, L, M>>, Error> {
        let Some(follower) = &mut self.follower else {
            let is_brief = (self.steps.conditions.within)
                .map(|most| move |first: L| times.is_within(first, event.label, most));
            return self.sweep.reach(event, is_brief).map(|()| None);
        };
        if follower.is_done(event.group) {
            return Ok(None);
        }
        if let Some(gate) = &mut self.gate {
            event.steps = gate.admit(event, times)?;
        }
        Ok(match (follower.reach(event, self.max_span, times)?, self.goal) {
            (Some(link), Goal::Arrivals(cohort)) if link.step + 1 >= cohort.reached() => {
                Some(Match {
                    window: link.window,
                    steps: link.step + 1,
                    first: link.label,
                    marks: &[],
                })
            }
            _ => None,
        })
    }

    #[inline]
    pub(super) fn counts_stretches(&self) -> bool {
        self.stretches.is_some()
    }

    /// Says that the key of the last event ends at `position`. Only stretches need to know.
    #[inline]
    pub(super) fn end_key(&mut self, position: u64) {
        self.stretches.iter_mut().for_each(|(stretches, _)| stretches.cut(position, position));
    }

    /// The sweep of a funnel that needs no more, for a loop of its own with nothing else in it.
    pub(super) fn funnel_sweep(&mut self) -> Option<&mut Sweep<L>> {
        (self.goal == Goal::Funnel && self.follower.is_none()).then_some(&mut self.sweep)
    }

    /// How many windows have been let through.
    pub(super) fn admitted(&self) -> u64 {
        self.pager.admitted
    }

    /// Whether the limit on windows has been reached.
    #[inline]
    pub(super) fn is_settled(&self) -> bool {
        self.pager.is_full()
    }

    /// The marks of all matches that may be under way.
    pub(super) fn marks(&self) -> impl Iterator<Item = &M> {
        self.trails
            .iter()
            .flatten()
            .chain(self.follower.iter().flat_map(|follower| follower.marks()))
    }

    pub(super) fn totals(self) -> Totals {
        let (counts, durations) = match (self.goal, self.follower, self.stretches) {
            (Goal::Funnel, Some(follower), _) => (follower.keys, follower.durations),
            (Goal::Funnel, None, _) => (self.sweep.groups().collect(), None),
            (_, _, Some((stretches, _))) => (vec![stretches.count()], None),
            _ => (vec![self.pager.admitted], None),
        };
        Totals { counts, durations }
    }

    pub(super) fn tally(self) -> Result<Tally, Error> {
        let (goal, steps) = (self.goal, self.steps);
        self.totals().tally(Engine::Scan, goal, steps)
    }
}
