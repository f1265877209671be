//! What has been read, skipped and assumed so far, in all files.

use std::mem::discriminant;

use crate::time::Order;
use crate::{Assumption, Place, Skipped, Summary, Warning};

/// The most names of fields that a summary lists.
const MAX_DECLARED: usize = 1000;

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    /// It lacks the skipped records. Its `lines` are those of the files that have ended.
    pub(crate) summary: Summary,
    /// The first record.
    pub(crate) first: Option<Place>,
    /// By cause, in the order in which the causes arose.
    skips: Vec<(&'static str, Skipped)>,
    /// How many requests were asked whether they were forwarded, and how many of them were.
    pub(crate) sampled: u64,
    pub(crate) forwarded: u64,
    /// The order of the present file's times.
    pub(crate) order: Order,
}

impl Ledger {
    /// An empty ledger for later lines of the same file.
    pub(crate) fn sequel(&self) -> Ledger {
        Ledger {
            summary: Summary { lines: self.summary.lines, ..Summary::default() },
            ..Ledger::default()
        }
    }

    /// Takes in a [sequel](Ledger::sequel).
    pub(crate) fn extend(&mut self, later: Ledger) {
        self.summary.records += later.summary.records;
        self.first = self.first.take().or(later.first);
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

    /// Assumes that the client is the visitor, if a tenth or more of the requests came through a
    /// proxy. Any public server sees a few that did.
    pub(crate) fn doubt(&self) -> Option<Assumption> {
        (self.forwarded > 0 && 10 * self.forwarded >= self.sampled)
            .then_some(Assumption::NotForwarded)
    }
}
