//! Batches from the parts of archives.
//!
//! Their events come key by key, and not in file order. But the keys are in order of first
//! appearance and ties are in file order, which is all that the order decides.

use std::sync::{Arc, Mutex, PoisonError};

use subseq_store::log::Log;
use subseq_store::{Entries, Part, Posting, Selector, Store};

use super::class::Role;
use super::filters::PartFields;
use super::inner_keys;
use super::projection::Projection;
use super::selection::Selection;
use super::stored_rows::BatchBuilder;
use crate::sort::{Batch, ValueTable};
use crate::{Archive, Error};

/// An archive among the inputs of a log.
pub(super) struct Stored {
    pub(super) archive: Archive,
    /// The lines of the inputs before it.
    pub(super) lines_before: u64,
    /// Whether the inputs are in order of time, so that rows need no times to be sorted.
    pub(super) is_in_order: bool,
    /// The number among its kept columns of each field that is read.
    columns: Vec<usize>,
    /// The names that are wanted. The first thread to need them looks them up.
    selection: Mutex<Option<Arc<Selected>>>,
}

struct Selected {
    selection: Selection,
    selector: Selector<Arc<Store>>,
    /// By name, if there is a query.
    roles: Vec<Role>,
}

/// What one batch is made from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// The block of names with this number, and no events.
    Names(usize),
    Part(usize),
}

impl Stored {
    pub(super) fn new(
        archive: Archive,
        lines_before: u64,
        is_in_order: bool,
        columns: Vec<usize>,
    ) -> Stored {
        Stored { archive, lines_before, is_in_order, columns, selection: Mutex::new(None) }
    }

    pub(super) fn batch(
        &self,
        task: Task,
        projection: Projection<'_>,
        values: &ValueTable,
    ) -> Result<Batch, Error> {
        let store: &Store = &self.archive.store;
        match task {
            Task::Names(block) => {
                let Entries { strings, counts, .. } = store.counted_name_block(block)?;
                Ok(Batch { names: strings.into_owned(), counts, ..Batch::default() })
            }
            Task::Part(part) => self.read(&store.parts()?[part], projection, values),
        }
    }

    fn selected(&self, projection: Projection<'_>) -> Result<Arc<Selected>, Error> {
        let lock = || self.selection.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(selected) = &*lock() {
            return Ok(Arc::clone(selected));
        }
        let keeps_all: bool =
            projection.classify.is_none() || (projection.counts_unmatched && !self.is_in_order);
        let selection = Selection::new(&self.archive.store, projection.classify, keeps_all)?;
        let selector = Selector::new(Arc::clone(&self.archive.store), selection.names.clone());
        let roles = projection
            .classify
            .into_iter()
            .flat_map(|all| selection.classes.iter().map(|&class| all.role(class)));
        let selected = Selected { roles: roles.collect(), selection, selector };
        Ok(Arc::clone(lock().get_or_insert(Arc::new(selected))))
    }

    fn read(
        &self,
        part: &Part,
        projection: Projection<'_>,
        values: &ValueTable,
    ) -> Result<Batch, Error> {
        let (store, selected): (&Store, Arc<Selected>) =
            (&self.archive.store, self.selected(projection)?);
        let Selected { selection, selector, roles } = &*selected;
        let is_wanted: bool =
            part.times.as_ref().is_none_or(|times| projection.period.meets(times));
        let needs_times: bool = projection.keeps_times || !self.is_in_order;
        let mut builder = BatchBuilder {
            store,
            lines_before: self.lines_before,
            projection,
            part,
            selection,
            times: if needs_times { store.times()? } else { None },
            fields: PartFields::open(store, part, if is_wanted { &self.columns } else { &[] })?,
            filter: projection.record_filter(),
            batch: Batch::default(),
        };
        let mut events: Vec<Posting> =
            if is_wanted { selector.postings(part)? } else { Vec::new() };
        builder.drop_non_events(&mut events)?;
        let needs_unmatched: bool =
            is_wanted && (projection.counts_unmatched || projection.session.is_some());
        let mut needs_time: Vec<bool> = Vec::new();
        if let Some(most) =
            projection.max_duration.filter(|_| !needs_unmatched && !events.is_empty())
            && let Some(margins) = selector.margins(part)?
        {
            needs_time = inner_keys::prune(&mut events, roles, margins.exceed(most));
        }
        if projection.classify.is_some() && part.positions.start == 0 {
            builder.batch.rowless_classes.clone_from(&selection.classes);
        }
        let mut barriers: Vec<u32> = Vec::new();
        if projection.lists_all_keys || needs_unmatched {
            barriers = store.barriers(part)?;
            let is_open: bool = barriers.last().is_none_or(|&last| last + 1 < builder.len());
            builder.add_keys(&Vec::from_iter(0..barriers.len() as u32 + u32::from(is_open)))?;
        } else if !events.is_empty() {
            builder.add_keys(&renumber_keys(&mut events))?;
        }
        builder.add_rows(&events, &needs_time)?;
        if needs_unmatched && projection.classify.is_some() {
            builder.add_unmatched(&events, &barriers)?;
        }
        let mut batch: Batch = builder.batch;
        values.attach(&mut batch, projection.carried);
        if let Some(format) =
            projection.shard_format.filter(|format| batch.rows.len() >= format.min_rows)
        {
            let (keys, rows) = (std::mem::take(&mut batch.keys), std::mem::take(&mut batch.rows));
            batch.sharded = format.encode(&keys, &rows);
        }
        Ok(batch)
    }
}

/// Numbers the keys of `events` from 0, and returns the number that each had.
fn renumber_keys(events: &mut [Posting]) -> Vec<u32> {
    let (mut old, mut len, mut last) = (vec![0; events.len() + 1], 0_usize, u32::MAX);
    for Posting { key, .. } in events {
        old[len] = *key;
        len += usize::from(std::mem::replace(&mut last, *key) != *key);
        *key = len as u32 - 1;
    }
    old.truncate(len);
    old
}
