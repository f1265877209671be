//! The order in which a file's times come, and what it shows about its clock.
//!
//! Events are sorted by time, and ties keep the file's order. That misleads in a file that is
//! newest first, and in the hour that comes twice when clocks go back. In both cases the steps from
//! one record's time to the next are the evidence.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::Time;
use super::zone::{Basis, Moment};
use crate::Assumption;

const HOUR: i64 = 3600;
/// A record may be written so many seconds late in any log.
const JITTER: i64 = 60;

/// A record, as far as its order goes.
#[derive(Clone, Copy, Debug)]
struct Point {
    time: Time,
    basis: Basis,
    key_hash: u64,
    line: u64,
}

/// The steps in one direction.
#[derive(Clone, Copy, Debug, Default)]
struct Steps {
    count: u64,
    /// How many are longer than [`JITTER`].
    long: u64,
    /// The longest in seconds: between records of two keys, and of one key.
    longest: [i64; 2],
}

impl Steps {
    #[inline]
    fn add(&mut self, seconds: i64, is_same_key: bool) {
        self.count += 1;
        self.long += u64::from(seconds > JITTER);
        let longest: &mut i64 = &mut self.longest[usize::from(is_same_key)];
        *longest = seconds.max(*longest);
    }

    fn extend(&mut self, other: Steps) {
        self.count += other.count;
        self.long += other.long;
        self.longest = [0, 1].map(|kind| self.longest[kind].max(other.longest[kind]));
    }
}

/// A summary of the times of consecutive records. Those of neighbouring blocks can be joined, and
/// give the same summary as one pass would.
#[derive(Clone, Debug, Default)]
pub(crate) struct Order {
    first: Option<Point>,
    last: Option<Point>,
    forward: Steps,
    backward: Steps,
    /// The keys of the first and of the last run of equal times, as Bloom filters of one word.
    first_keys: u64,
    last_keys: u64,
    /// Whether two records of one key may have equal times.
    has_tie: bool,
    /// The steps back that look like the end of summer time: how many, and the first one's line.
    setbacks: u64,
    first_setback: Option<u64>,
    /// Whether a time fell in an hour that comes twice, so that earlier records decided it.
    pub(crate) has_repeated_hour: bool,
    /// The first such line that they did not decide.
    undecided: Option<u64>,
}

impl Order {
    /// Adds the next record, and returns the instant that its time stands for.
    #[inline]
    pub(crate) fn push(&mut self, moment: Moment, key: Option<&str>, line: u64) -> Time {
        let key_hash: u64 = key.map_or(0, |key| FixedState::default().hash_one(key.as_bytes()));
        let mut point = Point { time: moment.time, basis: moment.basis, key_hash, line };
        if let Basis::Twice { seconds_apart } = moment.basis {
            point.time = self.choose(point, seconds_apart.into());
        }
        self.step_to(point, 1 << (key_hash % 64));
        point.time
    }

    /// Takes in the summary of the records that follow. It must have no repeated hour.
    pub(crate) fn extend(&mut self, later: Order) {
        let Some(first) = later.first else { return };
        self.step_to(first, later.first_keys);
        if !later.is_one_run() {
            self.last_keys = later.last_keys;
        }
        self.last = later.last;
        self.forward.extend(later.forward);
        self.backward.extend(later.backward);
        self.has_tie |= later.has_tie;
        self.setbacks += later.setbacks;
        self.first_setback = self.first_setback.or(later.first_setback);
    }

    /// What sorting a whole file by time takes for granted, each with its line.
    pub(crate) fn assumptions(&self) -> impl Iterator<Item = (u64, Assumption)> + use<> {
        let first_line: Option<u64> = self.first.map(|first| first.line);
        // In a file that is in no order, some steps look like a setback by chance.
        let is_in_order: bool = 10 * (self.backward.long - self.setbacks) <= self.forward.count;
        [
            (
                first_line.filter(|_| self.has_tie && self.is_newest_first()),
                Assumption::NewestFirst,
            ),
            (self.first_setback.filter(|_| is_in_order), Assumption::ClockSetBack),
            (self.undecided, Assumption::RepeatedHour),
        ]
        .into_iter()
        .filter_map(|(line, assumption)| Some((line?, assumption)))
    }

    /// A file that goes key by key, each newest first, steps forward between its keys.
    fn is_newest_first(&self) -> bool {
        self.backward.count > 3 * self.forward.count
    }

    #[inline]
    fn is_one_run(&self) -> bool {
        self.forward.count + self.backward.count == 0
    }

    /// Moves on to `point`, which begins a run of equal times with these `keys`.
    #[inline]
    fn step_to(&mut self, point: Point, keys: u64) {
        let last: Point = self.last.replace(point).unwrap_or(point);
        if last.time == point.time {
            self.has_tie |= self.last_keys & keys != 0;
            self.last_keys |= keys;
            if self.is_one_run() {
                self.first.get_or_insert(point);
                self.first_keys = self.last_keys;
            }
            return;
        }
        self.last_keys = keys;
        let (seconds, is_same_key): (i64, bool) =
            (point.time.seconds - last.time.seconds, point.key_hash == last.key_hash);
        if last.time < point.time {
            return self.forward.add(seconds, is_same_key);
        }
        self.backward.add(-seconds, is_same_key);
        if (JITTER + 1..HOUR).contains(&-seconds) && is_setback(last, point) {
            self.setbacks += 1;
            self.first_setback.get_or_insert(point.line);
        }
    }

    /// Of the two instants that `point` may mean, the first that keeps the file's direction.
    #[cold]
    fn choose(&mut self, point: Point, seconds_apart: i64) -> Time {
        let early: Time = point.time;
        let late = Time { seconds: early.seconds + seconds_apart, ..early };
        let follows = |last: Point, is_backward: bool| -> Option<Time> {
            let (candidates, against, sign): ([Time; 2], Steps, i64) = match is_backward {
                false => ([early, late], self.backward, 1),
                true => ([late, early], self.forward, -1),
            };
            // A step against the direction means nothing if the file has had some of that size.
            let usual: i64 = against.longest[usize::from(point.key_hash == last.key_hash)];
            let slack: i64 = Some(JITTER.max(2 * usual)).filter(|&slack| slack < seconds_apart)?;
            candidates.into_iter().find(|time| sign * (time.seconds - last.time.seconds) >= -slack)
        };
        let chosen: Option<Time> = self.last.and_then(|last| {
            // One step back may be that to another key.
            follows(last, self.backward.count > 1 && self.is_newest_first())
                .or_else(|| follows(last, true).filter(|_| self.forward.count == 0))
        });
        self.has_repeated_hour = true;
        match chosen {
            None => _ = self.undecided.get_or_insert(point.line),
            // The clock has been seen to go back, so the file did begin before that.
            Some(time) if time == late => {
                self.undecided.take_if(|line| self.first.is_some_and(|first| first.line == *line));
            }
            Some(_) => {}
        }
        chosen.unwrap_or(early)
    }
}

/// Whether a clock that may follow summer time goes back from `last` to `next` within one hour,
/// on a night of the months in which zones set their clocks back.
#[cold]
fn is_setback(last: Point, next: Point) -> bool {
    let Basis::Local { offset } = next.basis else { return false };
    let [from, to] = [last, next].map(|point| point.time.seconds + i64::from(offset));
    let Ok(wall) = jiff::Timestamp::from_second(to) else { return false };
    let wall: jiff::civil::DateTime = jiff::tz::Offset::UTC.to_datetime(wall);
    from.div_euclid(HOUR) == to.div_euclid(HOUR)
        && matches!(wall.hour(), 23 | 0..=3)
        && matches!(wall.month(), 2..=4 | 9..=11)
}
