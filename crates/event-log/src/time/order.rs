//! The order in which a file's times come, and what it shows about its clock.
//!
//! Events are sorted by time, and ties keep the file's order. That misleads in a file that is
//! newest first, and in the hour that comes twice when clocks go back. In both cases the steps from
//! one record's time to the next are the evidence.

use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

use foldhash::fast::FixedState;
use jiff::civil::DateTime;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::Time;
use super::zone::{Basis, Moment, named_zone};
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
    /// How many are between records of one key.
    within_key: u64,
    /// How many are longer than [`JITTER`].
    long: u64,
    /// The longest in seconds: between records of two keys, and of one key.
    longest: [i64; 2],
}

impl Steps {
    #[inline]
    fn add(&mut self, seconds: i64, is_same_key: bool) {
        self.count += 1;
        self.within_key += u64::from(is_same_key);
        self.long += u64::from(seconds > JITTER);
        let longest: &mut i64 = &mut self.longest[usize::from(is_same_key)];
        *longest = seconds.max(*longest);
    }

    fn extend(&mut self, other: Steps) {
        self.count += other.count;
        self.within_key += other.within_key;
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
    /// Whether the clock has been taken to go back in that hour.
    has_changed: bool,
    /// The first line in it, after the file's first, that earlier records did not decide.
    undecided: Option<u64>,
}

impl Order {
    /// Adds the next record, and returns the instant that its time stands for.
    #[inline]
    pub(crate) fn push(&mut self, moment: Moment, key: Option<&str>, line: u64) -> Time {
        let key_hash: u64 = key.map_or(0, hash_of);
        let Moment { mut time, basis } = moment;
        if let Basis::Twice { seconds_apart } = basis {
            time = self.choose(Point { time, basis, key_hash, line }, seconds_apart.into());
        }
        self.step_to(Point { time, basis, key_hash, line }, 1 << (key_hash % 64));
        time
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
        // A file that begins in the repeated hour began in the first if it goes forward through the change.
        let begins_ambiguously: bool =
            self.first.is_some_and(|first| matches!(first.basis, Basis::Twice { .. }))
                && !(self.has_changed && self.forward.count > self.backward.count);
        [
            (
                first_line.filter(|_| self.has_tie && self.is_newest_first()),
                Assumption::NewestFirst,
            ),
            (self.first_setback.filter(|_| is_in_order), Assumption::ClockSetBack),
            (
                first_line.filter(|_| begins_ambiguously).or(self.undecided),
                Assumption::RepeatedHour,
            ),
        ]
        .into_iter()
        .filter_map(|(line, assumption)| Some((line?, assumption)))
    }

    /// As a whole, or key by key.
    fn is_newest_first(&self) -> bool {
        self.backward.count > 3 * self.forward.count
            || self.backward.within_key > (3 * self.forward.within_key).max(1)
    }

    #[inline]
    fn is_one_run(&self) -> bool {
        self.forward.count + self.backward.count == 0
    }

    /// Moves on to `point`, which begins a run of equal times with these `keys`.
    #[inline(always)]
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
        if (JITTER + 1..HOUR).contains(&-seconds)
            && is_setback([last.time, point.time], point.basis)
        {
            self.setbacks += 1;
            self.first_setback.get_or_insert(point.line);
        }
    }

    /// Which of two instants `point` means. The earlier, if the records before do not tell.
    #[cold]
    fn choose(&mut self, point: Point, seconds_apart: i64) -> Time {
        self.has_repeated_hour = true;
        let Some(last) = self.last else { return point.time };
        // One step back may be that to another key.
        let is_backward: bool = self.backward.count > 1 && self.is_newest_first();
        let follow = |is_backward: bool| self.follow(last, point, seconds_apart, is_backward);
        let chosen =
            follow(is_backward).or_else(|| follow(true).filter(|_| self.forward.count == 0));
        let (time, is_sure): (Time, bool) = chosen.unwrap_or((point.time, false));
        if !is_sure {
            self.undecided.get_or_insert(point.line);
        }
        self.has_changed |= time != point.time;
        time
    }

    /// The first instant for `point` that keeps the file's direction after `last`, and whether that is sure.
    fn follow(
        &self,
        last: Point,
        point: Point,
        seconds_apart: i64,
        is_backward: bool,
    ) -> Option<(Time, bool)> {
        /// Fewer steps say nothing of how long a pause can be.
        const FEW_STEPS: u64 = 16;

        let late = Time { seconds: point.time.seconds + seconds_apart, ..point.time };
        let ([near, far], along, against, sign): ([Time; 2], Steps, Steps, i64) = match is_backward
        {
            false => ([point.time, late], self.forward, self.backward, 1),
            true => ([late, point.time], self.backward, self.forward, -1),
        };
        let is_same_key: bool = point.key_hash == last.key_hash;
        // A step against the direction means nothing if the file has had some of that size.
        let usual: i64 = against.longest[usize::from(is_same_key)];
        let slack: i64 = Some(JITTER.max(2 * usual)).filter(|&slack| slack < seconds_apart)?;
        // It is either so many seconds late, or comes after a change of the clocks and a pause.
        let lateness: i64 = sign * (last.time.seconds - near.seconds);
        let pause: i64 = seconds_apart - lateness;
        let is_usual_pause: bool = pause <= 2 * along.longest[0].max(along.longest[1])
            || (is_same_key && along.count < FEW_STEPS);
        if lateness <= slack {
            Some((near, true))
        } else if pause <= lateness {
            (pause >= -slack).then_some((far, true))
        } else {
            Some((if is_usual_pause { far } else { near }, is_usual_pause && is_same_key))
        }
    }
}

/// Spelt out because `hash_one` is left as a call for each record.
#[inline]
fn hash_of(key: &str) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    hasher.write(key.as_bytes());
    hasher.finish()
}

/// Whether a clock in no known zone goes back from one of `times` to the other, within an hour that comes twice somewhere.
/// `basis` is that of the second.
#[cold]
fn is_setback(times: [Time; 2], basis: Basis) -> bool {
    /// One for each common rule of summer time.
    static ZONES: LazyLock<Vec<TimeZone>> = LazyLock::new(|| {
        let names: &str = "Europe/London Europe/Paris Europe/Athens Europe/Moscow America/New_York \
            America/Havana America/Mexico_City America/Santiago America/Sao_Paulo Asia/Beirut \
            Asia/Jerusalem Asia/Tehran Africa/Cairo Africa/Casablanca Australia/Sydney Pacific/Auckland";
        names.split(' ').filter_map(|name| named_zone(name).ok()).collect()
    });

    let Basis::Local { offset } = basis else { return false };
    let [from, to] = times.map(|time| time.seconds + i64::from(offset));
    if from.div_euclid(HOUR) != to.div_euclid(HOUR) || (4..23).contains(&(to.div_euclid(HOUR) % 24))
    {
        return false;
    }
    let Ok(wall) = jiff::Timestamp::from_second(to) else { return false };
    let wall: DateTime = Offset::UTC.to_datetime(wall);
    // Times with no year are put in 2001 and those next to it. Any day of the usual weeks may then be the Sunday.
    let may_lack_year: bool = (2000..=2003).contains(&wall.year());
    let is_usual_night: bool =
        wall.hour() > 0 && matches!((wall.month(), wall.day()), (10, 25..) | (11 | 4, ..=7));
    let is_twice = |zone: &TimeZone| {
        matches!(zone.to_ambiguous_timestamp(wall).offset(), AmbiguousOffset::Fold { .. })
    };
    (may_lack_year && is_usual_night) || ZONES.iter().any(is_twice)
}
