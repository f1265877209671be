//! Why a search could not be made.

use std::str::FromStr;

use crate::Engine;

/// The most steps in a pattern.
pub(crate) const MAX_STEPS: usize = 16_384;

/// Why a pattern, a search or a summary was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The pattern has no steps.
    #[error("the pattern is empty: it needs at least one step")]
    EmptyPattern,
    /// The pattern has more than [`Pattern::MAX_STEPS`](crate::Pattern::MAX_STEPS) steps.
    #[error("the pattern has more than the limit of {} steps", MAX_STEPS)]
    TooManySteps,
    /// The engine that was asked for cannot take so long a pattern.
    #[error("the {engine} engine takes at most {limit} steps, not {steps}; auto takes them all")]
    TooManyStepsForEngine {
        /// The engine.
        engine: Engine,
        /// The steps of the pattern.
        steps: usize,
        /// The most that it takes.
        limit: usize,
    },
    /// The engine that was asked for would pass the memory limit, or what can be allocated.
    #[error(
        "the {engine} engine would need about {} MiB, which is more than it may have",
        needed.div_ceil(1 << 20)
    )]
    TooMuchMemory {
        /// The engine.
        engine: Engine,
        /// An estimate of what it needs, in bytes.
        needed: u64,
    },
    /// No engine has this name.
    #[error("there is no engine {name:?}: the engines are {}", Engine::names())]
    UnknownEngine {
        /// The name that was given.
        name: String,
    },
    /// Which windows are disjoint depends on all that came before, so no summary holds it.
    #[error("disjoint windows cannot be counted piece by piece")]
    DisjointSummary,
    /// Two summaries of different patterns were joined.
    #[error("the summaries are of different patterns")]
    DifferentPatterns,
    /// Joined summaries would stand for more than 2^63 − 1 symbols.
    #[error("the joined text is longer than the limit of 2^63 - 1 symbols")]
    TooLong,
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Engine, Error> {
        let mut engines = Engine::ALL.iter().copied();
        engines
            .find(|engine| engine.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownEngine { name: name.to_owned() })
    }
}
