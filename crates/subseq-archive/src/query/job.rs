//! What is to be done with the windows, and what comes of it.

use std::io;

use event_log::Format;
use subseq_match::Engine;
use subseq_store::Strings;

use super::answer::Stage;
use super::found::{Found, Key};
use crate::Error;

/// Some of the keys of a funnel, by a step that is counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cohort {
    /// Those that reached it.
    Reached(usize),
    /// Those that reached it, and not the next.
    Dropped(usize),
}

impl Cohort {
    /// The step, from 1, that all its keys have reached.
    pub(super) fn reached(self) -> usize {
        let (Cohort::Reached(step) | Cohort::Dropped(step)) = self;
        step
    }

    /// The last step at which a key's arrival matters.
    pub(super) fn decisive(self) -> usize {
        self.reached().saturating_add(matches!(self, Cohort::Dropped(_)).into())
    }

    pub(super) fn option(self) -> &'static str {
        if matches!(self, Cohort::Reached(_)) { "--reached" } else { "--dropped" }
    }
}

/// What a matcher is to work out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    Windows,
    /// The stretches of this width that hold one.
    Stretches(u64),
    Funnel,
    /// Each key's first window for the step that the cohort has [reached](Cohort::reached), and for the [decisive](Cohort::decisive) one.
    Arrivals(Cohort),
}

/// A goal, and whoever is to be told of its windows.
pub(super) enum Job<'a> {
    Count(Goal),
    Find(&'a mut dyn FnMut(&Found<'_>) -> io::Result<()>),
    Keys(Roster<'a>),
}

impl Job<'_> {
    pub(super) fn goal(&self) -> Goal {
        match self {
            Job::Count(goal) => *goal,
            Job::Find(_) => Goal::Windows,
            Job::Keys(roster) => Goal::Arrivals(roster.cohort),
        }
    }

    /// Whether anybody is told of windows.
    pub(super) fn reports(&self) -> bool {
        !matches!(self, Job::Count(_))
    }

    /// Whether they are told lines in a log of this `format`. The key of a sequence is one.
    pub(super) fn needs_lines(&self, format: Format) -> bool {
        matches!(self, Job::Find(_)) || (self.reports() && format.has_line_keys())
    }

    /// Hands on `found`, which is a window for so many `steps`.
    #[inline]
    pub(super) fn report(&mut self, steps: usize, found: &Found<'_>) -> Result<(), Error> {
        match (self, found.key) {
            (Job::Find(visit), _) => visit(found).map_err(Error::Output),
            (Job::Keys(roster), Some(key)) => roster.arrive(steps, key),
            _ => Ok(()),
        }
    }

    /// Hands on `keys` that are known to be in the cohort.
    pub(super) fn list(&mut self, keys: &Strings) -> Result<(), Error> {
        let Job::Keys(roster) = self else { return Ok(()) };
        roster.count = roster.flush()? + keys.len() as u64;
        keys.iter().try_for_each(|key| (roster.visit)(Key::Name(key))).map_err(Error::Output)
    }
}

/// Lists the keys of a cohort, from their arrivals in order.
pub(super) struct Roster<'a> {
    cohort: Cohort,
    visit: &'a mut dyn FnMut(Key<'_>) -> io::Result<()>,
    /// Whether the last key to arrive is to be listed, unless it goes on to a further step.
    is_waiting: bool,
    /// That key's line, or else its name.
    line: Option<u64>,
    name: String,
    count: u64,
}

impl<'a> Roster<'a> {
    pub(super) fn new(
        cohort: Cohort,
        visit: &'a mut dyn FnMut(Key<'_>) -> io::Result<()>,
    ) -> Roster<'a> {
        Roster { cohort, visit, is_waiting: false, line: None, name: String::new(), count: 0 }
    }

    fn arrive(&mut self, steps: usize, key: Key<'_>) -> Result<(), Error> {
        if steps > self.cohort.reached() {
            self.is_waiting = false;
            return Ok(());
        }
        self.flush()?;
        self.is_waiting = true;
        match key {
            Key::Line(line) => self.line = Some(line),
            Key::Name(name) => name.clone_into(&mut self.name),
        }
        Ok(())
    }

    /// Lists the key that waits, and returns how many have been listed.
    pub(super) fn flush(&mut self) -> Result<u64, Error> {
        if std::mem::take(&mut self.is_waiting) {
            self.count += 1;
            (self.visit)(self.line.map_or(Key::Name(&self.name), Key::Line))
                .map_err(Error::Output)?;
        }
        Ok(self.count)
    }
}

/// What a [`Job`] came to: a count, or a funnel's stages.
#[derive(Debug)]
pub(super) struct Tally {
    pub(super) engine: Engine,
    pub(super) count: u64,
    pub(super) stages: Vec<Stage>,
}

impl Tally {
    pub(super) fn of_count(engine: Engine, count: u64) -> Tally {
        Tally { engine, count, stages: Vec::new() }
    }

    pub(super) fn of_stages(engine: Engine, stages: Vec<Stage>) -> Tally {
        Tally { engine, count: 0, stages }
    }
}

/// Why a stream is not read to its end.
pub(super) enum Stop {
    /// The limit on windows has been reached.
    Enough,
    Failed(Error),
}

impl Stop {
    /// Whether `outcome` is that of reading to the end.
    pub(super) fn settle(outcome: Result<(), Stop>) -> Result<bool, Error> {
        match outcome {
            Ok(()) => Ok(true),
            Err(Stop::Enough) => Ok(false),
            Err(Stop::Failed(error)) => Err(error),
        }
    }
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Stop {
        Stop::Failed(error.into())
    }
}
