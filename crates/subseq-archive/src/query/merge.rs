//! Makes one log of plain files and archives, grouped by key and sorted by time.

use event_log::{Reader, Summary};
use subseq_store::Store;

use super::Stop;
use super::classes::{Classes, Classifier};
use super::doubts::Doubts;
use crate::gather::{Gatherer, NO_CLASS, Sieve};
use crate::group::{Batch, Dealer, Grouped, Grouper, Notes, Row, Shards};
use crate::series::{Member, Series};
use crate::{Archive, Error, Interrupt, Warning};

/// The rows of a log, for one `T` that puts them all in order, or else in shards.
pub(super) enum Rows<T> {
    Whole(Box<T>),
    Dealt(Box<Shards>),
}

/// A log that is ready to be searched.
pub(super) struct Merged {
    pub(super) rows: Rows<Grouped>,
    pub(super) has_keys: bool,
    pub(super) has_times: bool,
    pub(super) notes: Notes,
    /// Where rows have notes: each archive, after the number of lines before it.
    pub(super) archives: Vec<(u64, Archive)>,
    pub(super) warnings: Vec<Warning>,
    pub(super) zone: Option<String>,
}

/// With `is_dealt`, it leaves the rows in shards.
pub(super) fn merge(
    series: Series,
    classifier: &Classifier<'_>,
    sieve: Sieve<'_>,
    is_dealt: bool,
    interrupt: &Interrupt,
) -> Result<Merged, Error> {
    let merger = |series: &Series, is_in_order: bool| {
        let reader = Reader::new(series.format, &series.options)?;
        let has_times: bool = sieve.keeps_times || (reader.has_time() && !is_in_order);
        let (has_payloads, min_rows) = (sieve.counts_others, sieve.memory.dealt_rows());
        let dealer: Option<Dealer> =
            is_dealt.then_some(Dealer { has_times, has_payloads, min_rows });
        Ok::<_, Error>(Merger::new(
            &series.name,
            reader,
            classifier,
            Sieve { dealer, ..sieve },
            interrupt,
        ))
    };
    // Archives of one day after another need not read their times to be put in order.
    let is_worth_a_try: bool =
        sieve.classify.is_some() && (!sieve.keeps_times || sieve.counts_others);
    if let Some(again) = is_worth_a_try.then(|| series.again()).flatten()
        && let Some(merged) = merger(&again, true)?.read_in_order(again)?
    {
        return Ok(merged);
    }
    merger(&series, false)?.read(series)
}

struct Merger<'a> {
    gatherer: Gatherer<'a>,
    taker: Taker<'a>,
}

/// Where the batches go.
struct Taker<'a> {
    classifier: &'a Classifier<'a>,
    sieve: Sieve<'a>,
    classes: Classes,
    rows: Rows<Grouper>,
    notes: Notes,
    doubts: Doubts<'a>,
    interrupt: &'a Interrupt,
}

impl<'a> Merger<'a> {
    fn new(
        name: &str,
        reader: Reader,
        classifier: &'a Classifier<'a>,
        sieve: Sieve<'a>,
        interrupt: &'a Interrupt,
    ) -> Merger<'a> {
        let taker = Taker {
            classifier,
            sieve,
            interrupt,
            classes: Classes::new(),
            rows: match sieve.dealer {
                Some(dealer) => Rows::Dealt(Shards::new(name, dealer, sieve.memory).into()),
                None => {
                    Rows::Whole(Grouper::new(name, sieve.classify.is_none(), sieve.memory).into())
                }
            },
            notes: Notes::new(sieve.memory.notes()),
            doubts: Doubts::new(classifier.steps),
        };
        Merger { gatherer: Gatherer::new(reader, sieve), taker }
    }

    fn read(mut self, series: Series) -> Result<Merged, Error> {
        self.gatherer.read_all(series, &mut |batch| self.taker.take(batch))?;
        self.finish()
    }

    /// `None` unless all the inputs are archives, and none has a time before one of an earlier one.
    fn read_in_order(mut self, series: Series) -> Result<Option<Merged>, Error> {
        if !self.gatherer.reader().has_time() {
            return Ok(None);
        }
        self.gatherer.is_in_order = true;
        let mut latest: i128 = i128::MIN;
        let archives = series.map(|member| match member? {
            Member::Stored(archive)
                if archive.stands_alone() && follows(&archive.store, &mut latest)? =>
            {
                Ok(archive)
            }
            _ => Err(Stop::Enough),
        });
        let outcome =
            self.gatherer.read_stored(archives, &mut |batch| Ok(self.taker.take(batch)?));
        Stop::settle(outcome)?.then(|| self.finish()).transpose()
    }

    fn finish(self) -> Result<Merged, Error> {
        let Merger { mut gatherer, taker: Taker { rows, notes, doubts, .. } } = self;
        let (has_keys, has_times) = (gatherer.reader().has_key(), gatherer.reader().has_time());
        let (archives, doubts) =
            (std::mem::take(&mut gatherer.archives), doubts.warnings(gatherer.options()));
        let mut summary: Summary = gatherer.finish()?;
        let zone: Option<String> = summary.zone.take();
        let mut warnings: Vec<Warning> = Warning::from_summary(summary);
        warnings.extend(doubts);
        let rows: Rows<Grouped> = match rows {
            Rows::Whole(grouper) => Rows::Whole(grouper.finish()?.into()),
            Rows::Dealt(mut shards) => shards.flush().map(|()| Rows::Dealt(shards))?,
        };
        Ok(Merged { rows, has_keys, has_times, notes, archives, warnings, zone })
    }
}

/// Whether `store` is known to have no time before `latest`, which then becomes its own.
fn follows(store: &Store, latest: &mut i128) -> Result<bool, Error> {
    let before: i128 = *latest;
    Ok(store.parts()?.iter().all(|part| {
        part.times.as_ref().is_some_and(|times| {
            *latest = (*latest).max(*times.end());
            *times.start() >= before
        })
    }))
}

impl Taker<'_> {
    fn take(&mut self, mut batch: Batch) -> Result<(), Error> {
        self.interrupt.check()?;
        self.classifier.update(&mut self.classes);
        self.doubts.see(&batch, self.sieve.classify.map(|_| &self.classes));
        if self.sieve.keeps_notes {
            let start: u64 = self.notes.extend(&batch.notes)?;
            let has_note = |row: &&mut Row| self.sieve.classify.is_none() || row.name != NO_CLASS;
            for row in batch.rows.iter_mut().filter(has_note) {
                *row = Row::new(row.key, row.name, row.time(), start + row.payload());
            }
        }
        match &mut self.rows {
            Rows::Whole(grouper) => grouper.add(batch),
            Rows::Dealt(shards) => shards.add(batch),
        }
    }
}
