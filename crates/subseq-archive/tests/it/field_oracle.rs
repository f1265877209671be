//! Random logs with many ties and missing fields, and the answers to questions about them, by trying all chains.

use std::collections::BTreeSet;
use std::time::Duration;

use quickcheck::{Arbitrary, Gen};
use slp_testing::below;
use subseq_archive::{Breakdown, Query, Unit};

use crate::common::MEMORIES;

/// The logs begin a few seconds before a full hour, so that they have two periods.
const START: u64 = 1_741_082_400 - 4;
const HOURS: [&str; 2] = ["2025-03-04T09:00:00Z", "2025-03-04T10:00:00Z"];

type Test = fn(&Record) -> bool;
const CONDITIONS: [(&str, Test); 8] = [
    ("f=x", |record| record.text == Some("x")),
    ("f!=x", |record| record.text != Some("x")),
    ("f~^x", |record| matches!(record.text, Some("x" | "xy"))),
    ("f!~y", |record| record.text != Some("xy")),
    ("n<3", |record| record.number().is_some_and(|number| number < 3.0)),
    ("n<=2.5", |record| record.number().is_some_and(|number| number <= 2.5)),
    ("n>2", |record| record.number().is_some_and(|number| number > 2.0)),
    ("n>=0", |record| record.number().is_some_and(|number| number >= 0.0)),
];

#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) line: u64,
    pub(crate) key: &'static str,
    name: &'static str,
    second: u64,
    text: Option<&'static str>,
    amount: Option<&'static str>,
}

impl Record {
    fn number(&self) -> Option<f64> {
        self.amount?.parse().ok()
    }

    fn json(&self) -> String {
        let field = |name, value: Option<&str>| {
            value.map_or(String::new(), |value| format!(r#","{name}":"{value}""#))
        };
        let Record { key, name, second, .. } = self;
        let fields = field("f", self.text) + &field("n", self.amount);
        format!("{{\"k\":\"{key}\",\"e\":\"{name}\",\"t\":{}{fields}}}\n", START + second)
    }
}

/// The period and the value of a first step, where a breakdown goes by those.
pub(crate) type Label = (Option<&'static str>, Option<&'static str>);
/// The keys, the median and the 90th percentile of each step.
pub(crate) type Stages = Vec<(u64, Option<Duration>, Option<Duration>)>;

#[derive(Clone, Debug)]
pub(crate) struct Case {
    records: Vec<Record>,
    /// The log, cut into files.
    pub(crate) files: Vec<String>,
    pub(crate) query: Query,
    pub(crate) breakdown: Breakdown,
    since: u64,
}

fn sometimes<T>(random: &mut Gen, make: impl FnOnce(&mut Gen) -> T) -> Option<T> {
    (below(random, 4) == 0).then(|| make(random))
}

impl Arbitrary for Case {
    fn arbitrary(random: &mut Gen) -> Case {
        let name = |random: &mut Gen| ["A", "A", "B", "B", "C", "D"][below(random, 6)];
        let (mut records, mut files) = (Vec::new(), Vec::<String>::new());
        let (keys, amounts, is_sorted) =
            (1 + below(random, 3), 4 + 3 * below(random, 2), below(random, 2) == 0);
        for line in 1..=1 + below(random, 40) as u64 {
            // Each file begins with a record that has both fields, since one that none has is an error.
            let is_first = line == 1 || below(random, 15) == 0;
            let mut value = |all: &[&'static str]| {
                Some(all[below(random, all.len())]).filter(|_| is_first || below(random, 5) > 0)
            };
            let (text, amount) = (
                value(&["x", "x", "xy", "z"]),
                value(&["0", "2", "3", "10", "-1", "2.50", "many"][..amounts]),
            );
            let second = if is_sorted { line / 2 + line / 7 * 2 } else { below(random, 14) as u64 };
            let record = Record {
                line,
                key: ["p", "q", "r"][below(random, keys)],
                name: name(random),
                second,
                text,
                amount,
            };
            files.extend(is_first.then(String::new));
            *files.last_mut().unwrap() += &record.json();
            records.push(record);
        }

        let hops = below(random, 4);
        let mut query = Query::new((0..=hops).map(|_| name(random)));
        let seconds = |random: &mut Gen, least: u64, choices| {
            Duration::from_secs(least + below(random, choices) as u64)
        };
        let limits = |random: &mut Gen, least: u64, choices| -> Vec<Option<u64>> {
            let len = [0, 0, 0, 1, hops][below(random, 5)].min(hops);
            (0..len)
                .map(|_| (below(random, 4) > 0).then(|| least + below(random, choices) as u64))
                .collect()
        };
        let durations = |limits: Vec<Option<u64>>| {
            limits.into_iter().map(|limit| limit.map(Duration::from_secs)).collect()
        };
        let condition = |random: &mut Gen| CONDITIONS[below(random, CONDITIONS.len())].0.to_owned();
        query.hop_span = limits(random, 1, 5);
        query.hop_after = durations(limits(random, 0, 2));
        query.hop_within = durations(limits(random, 2, 3));
        for _ in 0..2 {
            query.filters.extend(sometimes(random, condition));
            query.step_filters.extend(sometimes(random, |random| {
                (1 + below(random, hops + 1), condition(random))
            }));
        }
        query.not_between.extend(
            sometimes(random, |random| (1 + below(random, hops.max(1)), name(random).into()))
                .filter(|_| hops > 0),
        );
        query.without.extend(sometimes(random, |_| b"D".to_vec()));
        query.session = sometimes(random, |random| seconds(random, 0, 3));
        query.within = sometimes(random, |random| seconds(random, 0, 8));
        query.max_span = sometimes(random, |random| 1 + below(random, 9) as u64);
        let since = sometimes(random, |random| below(random, 6) as u64);
        query.since = since.map(|second| (START + second).to_string());
        (query.times, query.disjoint) = (below(random, 2) == 0, below(random, 5) == 0);
        query.memory = MEMORIES[below(random, 2 * MEMORIES.len()).min(MEMORIES.len() - 1)];

        let (mut breakdown, kind) = (Breakdown::default(), below(random, 4));
        breakdown.field = (kind > 0).then(|| ["f", "n"][kind % 2].to_owned());
        breakdown.every = (kind == 0 || below(random, 3) == 0).then_some(Unit::Hour);
        breakdown.top = sometimes(random, |random| below(random, 3) as u64).filter(|_| kind > 0);
        Case { records, files, query, breakdown, since: since.unwrap_or(0) }
    }
}

fn meets(record: &Record, condition: &str) -> bool {
    CONDITIONS.iter().find(|(text, _)| *text == condition).unwrap().1(record)
}

fn of_hop<T: Copy>(limits: &[Option<T>], hop: usize) -> Option<T> {
    limits.get(hop).or(limits.first()).copied().flatten()
}

impl Case {
    /// The events of each session, or else of each key.
    pub(crate) fn sessions(&self) -> Vec<Vec<Record>> {
        let (query, mut keys, mut sessions) = (&self.query, BTreeSet::new(), Vec::new());
        for key in self.records.iter().map(|record| record.key).filter(|&key| keys.insert(key)) {
            let mut events = self.records.clone();
            events.retain(|record| {
                record.key == key && query.filters.iter().all(|filter| meets(record, filter))
            });
            events.sort_by_key(|record| record.second);
            let goes_on = |a: &Record, b: &Record| {
                query.session.is_none_or(|most| b.second - a.second <= most.as_secs())
            };
            sessions.extend(events.chunk_by(goes_on).map(<[Record]>::to_vec));
        }
        sessions
    }

    fn label(&self, record: &Record) -> Label {
        let value =
            |field: &str| if field == "f" { record.text } else { record.amount }.unwrap_or("");
        let hour = HOURS[usize::from(record.second >= 4)];
        (self.breakdown.every.map(|_| hour), self.breakdown.field.as_deref().map(value))
    }

    fn may_follow(&self, events: &[Record], chain: &[usize], next: usize) -> bool {
        let (query, step, event) = (&self.query, chain.len(), &events[next]);
        let is_step = event.name.as_bytes() == query.steps[step]
            && query
                .step_filters
                .iter()
                .all(|(number, filter)| *number != step + 1 || meets(event, filter));
        let Some(&last) = chain.last() else { return is_step && event.second >= self.since };
        let seconds = || Duration::from_secs(event.second - events[last].second);
        let is_forbidden = |event: &Record| query.not_between.contains(&(step, event.name.into()));
        is_step
            && last < next
            && of_hop(&query.hop_span, step - 1).is_none_or(|most| (next - last) as u64 <= most)
            && of_hop(&query.hop_within, step - 1).is_none_or(|most| seconds() <= most)
            && of_hop(&query.hop_after, step - 1).is_none_or(|least| seconds() > least)
            && !events[last + 1..next].iter().any(is_forbidden)
    }

    /// Every chain for the first `len` steps.
    pub(crate) fn chains(&self, events: &[Record], len: usize) -> Vec<Vec<usize>> {
        let mut chains = vec![Vec::new()];
        for _ in 0..len {
            let pairs = chains
                .iter()
                .flat_map(|chain: &Vec<usize>| (0..events.len()).map(move |next| (chain, next)));
            chains = pairs
                .filter(|(chain, next)| self.may_follow(events, chain, *next))
                .map(|(chain, next)| [&chain[..], &[next]].concat())
                .collect();
        }
        let is_barrier = |event: &Record| self.query.without.contains(&event.name.into());
        chains.retain(|chain| !events[chain[0]..=chain[len - 1]].iter().any(is_barrier));
        chains
    }

    /// The minimal windows within the limits, in order, of the chains that start with `label` or else of all.
    pub(crate) fn windows(
        &self,
        events: &[Record],
        len: usize,
        label: Option<Label>,
    ) -> Vec<(usize, usize)> {
        let ends = self.chains(events, len).into_iter().map(|chain| (chain[0], chain[len - 1]));
        let all: BTreeSet<_> = ends
            .filter(|&(first, _)| label.is_none_or(|label| self.label(&events[first]) == label))
            .collect();
        let counts = |&(first, last): &(usize, usize)| {
            all.iter().filter(|other| first <= other.0 && other.1 <= last).count() == 1
                && self.query.max_span.is_none_or(|most| ((last - first) as u64) < most)
                && self
                    .query
                    .within
                    .is_none_or(|most| events[last].second - events[first].second <= most.as_secs())
        };
        all.iter().copied().filter(counts).collect()
    }

    pub(crate) fn funnel(&self, label: Option<Label>) -> Stages {
        let sessions = self.sessions();
        let stage = |len| {
            let arrival = |events: &Vec<Record>| {
                let &(first, last) = self.windows(events, len, label).first()?;
                Some(Duration::from_secs(events[last].second - events[first].second))
            };
            let mut all: Vec<_> = sessions.iter().filter_map(arrival).collect();
            all.sort_unstable();
            let quantile = |tenths: usize| {
                all.get((tenths * all.len()).div_ceil(10).wrapping_sub(1))
                    .copied()
                    .filter(|_| self.query.times)
            };
            (all.len() as u64, quantile(5), quantile(9))
        };
        (1..=self.query.steps.len()).map(stage).collect()
    }

    pub(crate) fn groups(&self) -> Vec<(Label, Stages)> {
        let labels: BTreeSet<_> = self.records.iter().map(|record| self.label(record)).collect();
        let mut groups: Vec<_> =
            labels.into_iter().map(|label| (label, self.funnel(Some(label)))).collect();
        groups.retain(|(_, stages)| stages[0].0 > 0);
        groups.sort_by_key(|((period, _), stages)| (*period, u64::MAX - stages[0].0));
        let top = self.breakdown.top.unwrap_or(u64::MAX) as usize;
        groups
            .chunk_by(|a, b| a.0.0 == b.0.0)
            .flat_map(|some| some.iter().take(top))
            .cloned()
            .collect()
    }
}
