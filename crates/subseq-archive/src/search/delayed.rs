//! Finds the windows of chains whose hops must take some time.

use std::collections::VecDeque;

use subseq_match::{Event, Window};

use super::path::Path;
use super::queues::ChainQueues;
use crate::query::Request;

pub(super) struct DelayedChains {
    queues: ChainQueues,
    max_span: u64,
    /// If steps are shown: for each step, the chain that starts last of each event that may still be followed.
    paths: Vec<VecDeque<Path>>,
}

impl DelayedChains {
    pub(super) fn new(request: &Request) -> DelayedChains {
        let paths = vec![VecDeque::new(); if request.query.show { request.steps.len() } else { 0 }];
        DelayedChains {
            queues: ChainQueues::new(&request.steps.conditions, false),
            max_span: request.max_span(),
            paths,
        }
    }

    /// Reads an `event` at this `time`, and gives the minimal window up to `step` that ends with it, if that is within the span.
    #[inline(never)]
    pub(super) fn advance(
        &mut self,
        event: Event<'_, u64>,
        time: i128,
        step: usize,
    ) -> Option<Window> {
        self.queues.advance(event, time);
        if !self.paths.is_empty() {
            self.extend_paths(event.position);
        }
        let link = self.queues.links.iter().find(|link| link.step == step && link.is_minimal)?;
        Some(Window { start: link.latest, end: event.position + 1 })
            .filter(|window| window.span() <= self.max_span)
    }

    /// If steps are shown: the chain of the last window.
    pub(super) fn path(&self) -> Option<&Path> {
        self.paths.last()?.back()
    }

    pub(super) fn live_positions(&self) -> Vec<u64> {
        self.queues.starts().chain(self.paths.iter().flatten().flat_map(Path::in_order)).collect()
    }

    fn extend_paths(&mut self, position: u64) {
        let drop_before = |paths: &mut VecDeque<Path>, first: u64| {
            while paths.pop_front_if(|path| path.last() < Some(first)).is_some() {}
        };
        for link in &self.queues.links {
            let before: Option<Path> = link.step.checked_sub(1).and_then(|step| {
                drop_before(&mut self.paths[step], link.previous);
                self.paths[step].front().cloned()
            });
            let own: &mut VecDeque<Path> = &mut self.paths[link.step];
            drop_before(own, self.queues.oldest(link.step).map_or(position, |(oldest, _)| oldest));
            own.push_back(before.unwrap_or_default().then(position));
        }
    }
}
