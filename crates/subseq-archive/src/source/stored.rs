//! Parts from the archive of a log: from its lists, or from its rules for names that have none.

use subseq_store::{Occurrence, RuleWalk, Store};

use super::part::{Part, PartReader, Partitioned, Stop};
use super::skips::Skips;
use super::stored_columns::LogColumns;
use crate::batch::{Class, Classify, PartFields, Period, RecordFilter};
use crate::opened::OpenedLog;
use crate::query::{Classifier, Request};
use crate::{Error, memory};

/// Rules are read in slices of at least so many events. Slices begin short, since a funnel may need
/// no more of a key than its first few events, and double while nothing can be skipped.
const SLICE_LENS: [usize; 2] = [1 << 7, 1 << 12];

/// Each of the archive's own parts is a partition.
pub(crate) struct StoredParts<'a> {
    request: &'a Request,
    log: &'a OpenedLog,
    parts: &'a [subseq_store::Part],
    skips: Skips<'a>,
    /// With conditions on fields, events go by class and not by name. This has the class of each name.
    classes: Option<(Classifier<'a>, Vec<Class>)>,
}

pub(crate) enum Loaded<'a> {
    Listed(Part<'a>),
    /// Rules are walked as they are read, so that what the matcher has found can spare the rest.
    InRules(&'a subseq_store::Part),
}

impl<'a> StoredParts<'a> {
    /// Up to `depth` parts will be under way at once.
    pub(crate) fn new(
        request: &'a Request,
        log: &'a OpenedLog,
        depth: usize,
    ) -> Result<StoredParts<'a>, Error> {
        if depth > 1 {
            memory::keep_freed_pages(2 * size_of::<Occurrence>() * subseq_store::Part::MAX_LEN);
        }
        let parts: &[subseq_store::Part] = log.archive.store.parts()?;
        let classes = (!request.filters.is_empty()).then(|| {
            let classifier = Classifier::new(&request.steps);
            let classes: Vec<Class> =
                log.terms.iter().map(|terms| classifier.class_of(terms)).collect();
            (classifier, classes)
        });
        Ok(StoredParts { request, log, parts, skips: Skips::new(request, log)?, classes })
    }

    /// `stored` with none of its events.
    fn empty(&self, stored: &subseq_store::Part) -> Result<Part<'a>, Error> {
        let store: &Store = &self.log.archive.store;
        Ok(Part {
            positions: stored.positions.clone(),
            key_start: stored.key_start,
            terms: self.log.terms[..].into(),
            key_ends: if self.request.needs_key_ends() {
                store.barriers(stored)?
            } else {
                Vec::new()
            },
            ..Part::default()
        })
    }

    /// `stored` with all its events, or with conditions on fields those that meet them.
    fn whole(&self, stored: &subseq_store::Part) -> Result<Part<'a>, Error> {
        let mut part =
            Part { events: self.log.selector.occurrences(stored)?, ..self.empty(stored)? };
        let Some((classifier, classes)) = self.classes.as_ref().filter(|_| !part.events.is_empty())
        else {
            return Ok(part);
        };
        let mut fields = PartFields::open(&self.log.archive.store, stored, &self.log.columns)?;
        let mut filter = RecordFilter::new(&self.request.filters, classifier);
        filter.retain(&mut part.events, |event| event.offset, &mut fields)?;
        for event in &mut part.events {
            event.name = filter.class(classes[event.name as usize], fields.at(event.offset))?;
        }
        part.terms = classifier.classes().lists.into();
        Ok(part)
    }

    fn read_rules(
        &self,
        mut walk: RuleWalk,
        mut part: Part<'a>,
        columns: &mut LogColumns<'a>,
        reader: &mut dyn PartReader,
    ) -> Result<(), Stop> {
        let [shortest, longest]: [usize; 2] = SLICE_LENS;
        // The ends of keys are those of the whole part.
        let mut len: usize = if part.key_ends.is_empty() { shortest } else { usize::MAX };
        while !walk.rest().is_empty() {
            (part.positions.start, part.key_start) = (walk.rest().start, walk.key_start());
            walk.read(len, &mut part.events);
            part.positions.end = walk.rest().start;
            reader.read_part(&part, columns)?;
            len = len.saturating_mul(2).min(longest);
            if walk.key_start() == part.key_start
                && let Some(reached) = reader.steps_reached(part.key_start)
                && let Some(position) = self.skips.next_needed(&walk, reached)
                && position > part.positions.end + (part.positions.end - part.positions.start) / 4
            {
                walk.skip_to(position);
                len = shortest;
            }
        }
        Ok(())
    }
}

impl<'a> Partitioned for StoredParts<'a> {
    type Loaded = Loaded<'a>;
    type Cursor = LogColumns<'a>;

    fn len(&self) -> usize {
        self.parts.len()
    }

    fn is_whole(&self, partition: usize) -> bool {
        self.parts[partition].is_whole
    }

    fn load(&self, partition: usize) -> Result<Loaded<'a>, Error> {
        let (StoredParts { request, log, .. }, stored) = (self, &self.parts[partition]);
        // A part is passed over if no window can start in it, or run through it from an earlier one.
        let period: Period = match stored.is_whole {
            true => request.steps.conditions.start,
            false => request.steps.conditions.period(),
        };
        let is_wanted: bool = request.needs_key_ends()
            || stored.times.as_ref().is_none_or(|times| period.meets(times));
        Ok(if !is_wanted {
            Loaded::Listed(self.empty(stored)?)
        } else if self.classes.is_some() || log.selector.is_listed(stored)? {
            Loaded::Listed(self.whole(stored)?)
        } else {
            Loaded::InRules(stored)
        })
    }

    fn cursor(&self) -> Result<LogColumns<'a>, Error> {
        LogColumns::new(self.request, self.log, None)
    }

    fn read(
        &self,
        loaded: &Loaded<'a>,
        columns: &mut LogColumns<'a>,
        reader: &mut dyn PartReader,
    ) -> Result<(), Stop> {
        match loaded {
            Loaded::Listed(part) => reader.read_part(part, columns),
            Loaded::InRules(stored) => self.read_rules(
                self.log.selector.walk(stored)?,
                self.empty(stored)?,
                columns,
                reader,
            ),
        }
    }
}
