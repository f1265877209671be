//! Running counts of what has been read, skipped and assumed, from which the [`Summary`] is made.
//!
//! A block that is read on another thread has counts of its own, which are merged in the order of
//! the file.

use std::mem::discriminant;

use crate::extras::Extras;
use crate::time::Order;
use crate::{Assumption, Place, Skipped, Summary, Warning};

/// The most names of fields that a summary lists.
const MAX_DECLARED: usize = 1000;

#[derive(Debug, Default)]
pub(crate) struct Statistics {
    /// The summary so far, without the skipped records. Its `lines` count only the files that have ended.
    pub(crate) summary: Summary,
    /// Where the first record is.
    pub(crate) first: Option<Place>,
    /// The skipped records by cause, in the order in which the causes arose.
    skips: Vec<(&'static str, Skipped)>,
    /// How many requests were checked for a forwarded-for address, and how many of them had one.
    pub(crate) sampled: u64,
    pub(crate) forwarded: u64,
    /// The order of the present file's times.
    pub(crate) order: Order,
    pub(crate) extras: Extras,
}

impl Statistics {
    /// Empty counts for a later block of the same file.
    pub(crate) fn for_later_block(&self) -> Statistics {
        Statistics {
            summary: Summary { lines: self.summary.lines, ..Summary::default() },
            extras: self.extras.clone(),
            ..Statistics::default()
        }
    }

    /// Adds the counts of a [later block](Statistics::for_later_block).
    pub(crate) fn merge(&mut self, later: Statistics) {
        self.summary.records += later.summary.records;
        self.first = self.first.take().or(later.first);
        self.extras.met |= later.extras.met;
        self.sampled += later.sampled;
        self.forwarded += later.forwarded;
        self.order.extend(later.order);
        self.declare(&later.summary.fields);
        for (cause, skipped) in later.skips {
            self.skip(cause, skipped.count, || (skipped.first, skipped.reason));
        }
        for Warning { place, assumption } in later.summary.warnings {
            self.warn(assumption, || place);
        }
    }

    /// Counts records that are left out for `cause`. `first` says where the first is, and why.
    pub(crate) fn skip(
        &mut self,
        cause: &'static str,
        count: u64,
        first: impl FnOnce() -> (Place, String),
    ) {
        match self.skips.iter_mut().find(|(other, _)| *other == cause) {
            Some((_, skipped)) => skipped.count += count,
            None => {
                let (first, reason) = first();
                self.skips.push((cause, Skipped { count, first, reason, commonest: None }));
            }
        }
    }

    /// Notes the names of some of the log's fields.
    pub(crate) fn declare(&mut self, names: &[impl AsRef<str>]) {
        let known: &mut Vec<String> = &mut self.summary.fields;
        for name in names.iter().take(MAX_DECLARED).map(AsRef::as_ref) {
            if known.len() < MAX_DECLARED
                && !name.is_empty()
                && !known.iter().any(|other| other == name)
            {
                known.push(name.to_owned());
            }
        }
    }

    /// Notes an assumption, unless one of its kind has been made.
    pub(crate) fn warn(&mut self, assumption: Assumption, place: impl FnOnce() -> Place) {
        let is_same = |old: &Warning| discriminant(&old.assumption) == discriminant(&assumption);
        if !self.summary.warnings.iter().any(is_same) {
            self.summary.warnings.push(Warning { place: place(), assumption });
        }
    }

    /// The skipped records of all causes together.
    pub(crate) fn skipped(&self) -> Option<Skipped> {
        let all = self.skips.iter().map(|(_, skipped)| skipped);
        let (first, most) =
            (all.clone().next()?, all.clone().rev().max_by_key(|skipped| skipped.count)?);
        let commonest: Option<Box<Skipped>> =
            (most.count > first.count).then(|| Box::new(most.clone()));
        Some(Skipped { count: all.map(|skipped| skipped.count).sum(), commonest, ..first.clone() })
    }

    /// A warning that the client may be a proxy and not the visitor, if a tenth or more of the requests
    /// were forwarded. Fewer mean nothing, since any public server sees some.
    pub(crate) fn final_assumption(&self) -> Option<Assumption> {
        (self.forwarded > 0 && 10 * self.forwarded >= self.sampled)
            .then_some(Assumption::NotForwarded)
    }
}
