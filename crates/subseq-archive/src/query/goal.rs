//! The kinds of answer.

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
    pub(crate) fn reached(self) -> usize {
        let (Cohort::Reached(step) | Cohort::Dropped(step)) = self;
        step
    }

    /// How many steps it takes to decide whether a key is in it.
    pub(crate) fn decisive(self) -> usize {
        self.reached().saturating_add(matches!(self, Cohort::Dropped(_)).into())
    }

    pub(crate) fn option(self) -> &'static str {
        if matches!(self, Cohort::Reached(_)) { "--reached" } else { "--dropped" }
    }
}

/// Which answer is wanted. The planner and the sources go by this, and each has a collector in `answer`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The number of windows.
    Count,
    /// The number of stretches of this width that hold a window.
    Stretches(u64),
    /// The windows themselves.
    Windows,
    Funnel,
    Keys(Cohort),
}

impl Goal {
    /// Whether the answer is a list, which names keys and has them in order of first appearance.
    pub(crate) fn is_list(self) -> bool {
        matches!(self, Goal::Windows | Goal::Keys(_))
    }

    /// Whether it is about each window, so that `disjoint`, `skip` and `limit` apply.
    pub(crate) fn is_paged(self) -> bool {
        matches!(self, Goal::Count | Goal::Windows)
    }
}
