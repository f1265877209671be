//! The counts of a breakdown's funnels, in bounded memory: a table, which is emptied into a sort whenever it is full.

use subseq_store::varint::{self, Cursor};

use crate::Error;
use crate::search::{Label, Labels};
use crate::sort::{Item, Sorted, Sorter};

/// The most durations in one tally, since a merge holds a tally of each run.
const MAX_DURATIONS: usize = 1 << 10;

/// Some of what is known of one funnel. Tallies are in order of period, of rank, and then of value.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub(super) period: i64,
    pub(super) rank: u64,
    pub(super) value: String,
    /// By step. It may be empty.
    pub(super) keys: Vec<u64>,
    /// Each is a step, and nanoseconds.
    pub(super) durations: Vec<(u32, i128)>,
}

impl Tally {
    fn order(&self) -> (i64, u64, &str) {
        (self.period, self.rank, &self.value)
    }
}

impl Item for Tally {
    fn size(&self) -> usize {
        /// What the allocator takes for its three blocks.
        const OVERHEAD: usize = 64;
        size_of::<Tally>()
            + OVERHEAD
            + self.value.len()
            + size_of_val(&self.keys[..])
            + size_of_val(&self.durations[..])
    }

    fn precedes(&self, other: &Tally) -> bool {
        self.order() < other.order()
    }

    fn encode(&self, _: &Tally, bytes: &mut Vec<u8>) {
        varint::put_signed(bytes, self.period.into());
        varint::put(bytes, self.rank);
        varint::put_string(bytes, self.value.as_bytes());
        varint::put(bytes, self.keys.len() as u64);
        self.keys.iter().for_each(|&keys| varint::put(bytes, keys));
        varint::put(bytes, self.durations.len() as u64);
        for &(step, nanos) in &self.durations {
            varint::put(bytes, step);
            varint::put_signed(bytes, nanos);
        }
    }

    fn decode(_: &Tally, cursor: &mut Cursor<'_>) -> Option<Tally> {
        Some(Tally {
            period: cursor.signed()? as i64,
            rank: cursor.number()?,
            value: cursor.text()?.to_owned(),
            keys: (0..cursor.count()?).map(|_| cursor.number()).collect::<Option<_>>()?,
            durations: (0..cursor.count()?)
                .map(|_| Some((cursor.number()? as u32, cursor.signed()?)))
                .collect::<Option<_>>()?,
        })
    }

    fn sort(tallies: &mut [Tally]) {
        tallies.sort_by(|a, b| a.order().cmp(&b.order()));
    }
}

pub(super) struct Tallies {
    steps: usize,
    /// For the table, and again for the sort.
    max_bytes: usize,
    labels: Labels,
    /// By label and step.
    keys: Vec<u64>,
    /// Each is a label, a step, and nanoseconds.
    durations: Vec<(u32, u32, i128)>,
    sorter: Sorter<Tally>,
}

impl Tallies {
    pub(super) fn new(steps: usize, max_bytes: usize) -> Tallies {
        let (labels, keys, durations) = Default::default();
        Tallies { steps, max_bytes, labels, keys, durations, sorter: Sorter::new(max_bytes) }
    }

    /// Counts a key that has arrived at `step` under `label`, perhaps after so many `nanos`.
    #[inline]
    pub(super) fn add(
        &mut self,
        label: Label<'_>,
        step: usize,
        nanos: Option<i128>,
    ) -> Result<(), Error> {
        let number: u32 = self.number(label);
        self.keys[number as usize * self.steps + step] += 1;
        self.durations.extend(nanos.map(|nanos| (number, step as u32, nanos)));
        self.make_room()
    }

    pub(super) fn append(&mut self, other: Tallies) -> Result<(), Error> {
        for tally in other.into_sorted()?.into_items() {
            let Tally { period, value, keys, durations, .. } = tally?;
            let number: u32 = self.number(Label { period, value: &value });
            let own = self.keys[number as usize * self.steps..].iter_mut();
            own.zip(keys).for_each(|(own, more)| *own += more);
            self.durations.extend(durations.into_iter().map(|(step, nanos)| (number, step, nanos)));
            self.make_room()?;
        }
        Ok(())
    }

    /// All tallies, with those of one label next to each other.
    pub(super) fn into_sorted(mut self) -> Result<Sorted<Tally>, Error> {
        self.empty_table()?;
        self.sorter.finish()
    }

    #[inline]
    fn number(&mut self, label: Label<'_>) -> u32 {
        let number: u32 = self.labels.number(label);
        self.keys.resize(self.labels.len() * self.steps, 0);
        number
    }

    #[inline]
    fn make_room(&mut self) -> Result<(), Error> {
        let size: usize =
            self.labels.size() + size_of_val(&self.keys[..]) + size_of_val(&self.durations[..]);
        if size > self.max_bytes { self.empty_table() } else { Ok(()) }
    }

    fn empty_table(&mut self) -> Result<(), Error> {
        let (labels, keys) = (std::mem::take(&mut self.labels), std::mem::take(&mut self.keys));
        let tally = |number: u32| {
            let Label { period, value } = labels.get(number);
            Tally { period, value: value.to_owned(), ..Tally::default() }
        };
        for (number, keys) in (0..).zip(keys.chunks(self.steps)) {
            self.sorter.push(Tally { keys: keys.to_vec(), ..tally(number) })?;
        }
        let mut durations: Vec<(u32, u32, i128)> = std::mem::take(&mut self.durations);
        durations.sort_unstable_by_key(|&(number, ..)| number);
        for some in durations.chunk_by(|a, b| a.0 == b.0).flat_map(|all| all.chunks(MAX_DURATIONS))
        {
            let durations = some.iter().map(|&(_, step, nanos)| (step, nanos)).collect();
            self.sorter.push(Tally { durations, ..tally(some[0].0) })?;
        }
        Ok(())
    }
}
