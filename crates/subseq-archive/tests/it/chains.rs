//! Conditions on hops and times, cohorts, widths and many patterns, against an enumeration of all chains.

use std::time::Duration;

use quickcheck::{Arbitrary, Gen};
use slp_testing::{below, check};
use subseq_archive::{Cohort, Engine, Error, Format, Input, Key, Options, Query, Time};

use crate::common::{input, listing, open, options, pack, packer};
use crate::oracle::{Event, matches};
use crate::queries::Case;

const MINUTE: &str = "2025-03-04T10:00";

#[derive(Clone, Debug)]
struct ChainCase {
    case: Case,
    /// In seconds of the minute.
    period: [Option<u64>; 2],
    width: u64,
}

impl Arbitrary for ChainCase {
    fn arbitrary(random: &mut Gen) -> ChainCase {
        let mut case = Case::arbitrary(random);
        let (has_time, hops) = (case.options.time.is_some(), case.steps.len() - 1);
        let limits = |random: &mut Gen, least: u64| -> Vec<Option<u64>> {
            let len = [0, 0, 1, hops][below(random, 4)];
            (0..len)
                .map(|_| (below(random, 4) > 0).then(|| least + below(random, 4) as u64))
                .collect()
        };
        let query = &mut case.query;
        query.hop_span = limits(random, 1);
        if has_time {
            query.hop_within =
                limits(random, 0).iter().map(|most| most.map(Duration::from_secs)).collect();
        }
        for _ in 0..[0, 0, 1, 3][below(random, 4)] * hops.min(1) {
            let name =
                random.choose(&["a", "A", &case.steps[0], &case.steps[hops]]).unwrap().to_string();
            query.not_between.push((1 + below(random, hops), name.into()));
        }
        let period = [0, 6].map(|least| {
            (has_time && below(random, 3) == 0).then(|| least + below(random, 6) as u64)
        });
        [query.since, query.until] =
            period.map(|second| second.map(|second| format!("{MINUTE}:{second:02}Z")));
        query.times = has_time && below(random, 2) == 0;
        ChainCase { case, period, width: 1 + below(random, 8) as u64 }
    }
}

impl ChainCase {
    fn is(&self, step: &[u8], event: &Event) -> bool {
        matches(&self.case.query, str::from_utf8(step).unwrap(), &event.name)
    }

    fn has_barrier(&self, events: &[Event]) -> bool {
        events.iter().any(|event| self.case.query.without.iter().any(|step| self.is(step, event)))
    }

    /// Every chain for the first `len` steps.
    fn chains(&self, events: &[Event], len: usize) -> Vec<Vec<usize>> {
        let (Case { query, steps, .. }, [since, until]) = (&self.case, self.period);
        let may_follow = |chain: &[usize], next: usize| {
            let Some(&last) = chain.last() else {
                return (since.unwrap_or(0)..until.unwrap_or(60)).contains(&events[next].second);
            };
            let hop = chain.len() - 1;
            let span = query.hop_span.get(hop).or(query.hop_span.first()).copied().flatten();
            let within = query.hop_within.get(hop).or(query.hop_within.first()).copied().flatten();
            let is_forbidden = |event| {
                query
                    .not_between
                    .iter()
                    .any(|(after, step)| *after == hop + 1 && self.is(step, event))
            };
            last < next
                && span.is_none_or(|most| (next - last) as u64 <= most)
                && within
                    .is_none_or(|most| events[next].second - events[last].second <= most.as_secs())
                && !events[last + 1..next].iter().any(is_forbidden)
        };
        let mut chains = vec![Vec::new()];
        for step in &steps[..len] {
            let takers = (0..events.len()).filter(|&next| self.is(step.as_bytes(), &events[next]));
            let longer = |next| {
                chains
                    .iter()
                    .filter(move |chain| may_follow(chain, next))
                    .map(move |chain| [&chain[..], &[next]].concat())
            };
            chains = takers.flat_map(longer).collect();
        }
        chains.retain(|chain| !self.has_barrier(&events[chain[0]..=chain[len - 1]]));
        chains
    }

    /// The minimal windows within the limits on time and span, in order.
    fn windows(&self, events: &[Event], len: usize) -> Vec<(usize, usize)> {
        let mut all: Vec<_> =
            self.chains(events, len).iter().map(|chain| (chain[0], chain[len - 1])).collect();
        all.sort_unstable();
        all.dedup();
        let query = &self.case.query;
        let counts = |&(first, last): &(usize, usize)| {
            all.iter().filter(|other| first <= other.0 && other.1 <= last).count() == 1
                && query.max_span.is_none_or(|most| ((last - first) as u64) < most)
                && query
                    .within
                    .is_none_or(|most| events[last].second - events[first].second <= most.as_secs())
        };
        all.iter().copied().filter(counts).collect()
    }

    fn assert_windows(&self, query: &Query, input: &dyn Fn() -> Input, options: &Options) {
        let mut expected = Vec::new();
        for (key, events) in &self.case.keys {
            let mut free_from = 0;
            for (first, last) in self.windows(events, self.case.steps.len()) {
                if !query.disjoint || first >= free_from {
                    free_from = last + 1;
                    expected.push((key, events, [first, last]));
                }
            }
        }
        let limit = query.limit.unwrap_or(u64::MAX) as usize;
        let mut expected = expected.into_iter().skip(query.skip as usize).take(limit);
        let answer = query.find(input(), options, |found| {
            let (key, events, ends) = expected.next().unwrap();
            assert_eq!(
                (&found.key.map(text), [found.first, found.last]),
                (key, ends.map(|end| events[end].number))
            );
            let time = |end: usize| {
                Time::parse(&format!("{MINUTE}:{:02}Z", events[end].second), options).unwrap()
            };
            assert_eq!(found.times, query.times.then(|| ends.map(time)));
            if query.show {
                let place =
                    |position| events.iter().position(|event| event.number == position).unwrap();
                let shown: Vec<usize> =
                    found.steps.iter().map(|step| place(step.position)).collect();
                assert_eq!([shown[0], shown[shown.len() - 1]], ends);
                assert!(self.chains(events, self.case.steps.len()).contains(&shown));
            }
            Ok(())
        });
        assert_eq!(
            (answer.unwrap().value, expected.count()),
            (query.count(input(), options).unwrap().value, 0)
        );
    }

    fn assert_funnel(&self, query: &Query, input: &dyn Fn() -> Input, options: &Options) {
        let arrivals = |len: usize| -> Vec<(&Option<String>, u64)> {
            let keys = self.case.keys.iter();
            keys.filter_map(|(key, events)| {
                let &(first, last) = self.windows(events, len).first()?;
                Some((key, events[last].second.wrapping_sub(events[first].second)))
            })
            .collect()
        };
        let all: Vec<_> = (1..=self.case.steps.len()).map(arrivals).collect();
        let stages = query.funnel(input(), options).unwrap().value;
        assert_eq!(stages.len(), all.len());
        for (step, (stage, arrivals)) in stages.iter().zip(&all).enumerate() {
            let mut seconds: Vec<u64> =
                arrivals.iter().map(|(_, seconds)| *seconds).filter(|_| query.times).collect();
            seconds.sort_unstable();
            let quantile = |tenths: usize| {
                seconds
                    .get((tenths * seconds.len()).div_ceil(10).wrapping_sub(1))
                    .map(|&s| Duration::from_secs(s))
            };
            assert_eq!(
                (stage.keys, stage.median, stage.p90),
                (arrivals.len() as u64, quantile(5), quantile(9))
            );
            if options.by.is_some() || options.format == Some(Format::Sequences) {
                let listed = |cohort| {
                    let mut keys = Vec::new();
                    let answer = query.keys(cohort, input(), options, |key| {
                        keys.push(Some(text(key)));
                        Ok(())
                    });
                    assert_eq!(answer.unwrap().value, keys.len() as u64);
                    keys
                };
                let mut keys: Vec<_> = arrivals.iter().map(|(key, _)| (*key).clone()).collect();
                assert_eq!(listed(Cohort::Reached(step + 1)), keys);
                if let Some(next) = all.get(step + 1) {
                    keys.retain(|key| next.iter().all(|(other, _)| *other != key));
                    assert_eq!(listed(Cohort::Dropped(step + 1)), keys);
                }
            }
        }
    }

    fn assert_stretches(&self, query: &Query, input: &dyn Fn() -> Input, options: &Options) {
        let of_key = |(_, events): &(_, Vec<Event>)| {
            let (windows, width) =
                (self.windows(events, self.case.steps.len()), self.width as usize);
            let holds = |(start, stretch): &(usize, &[Event])| {
                !self.has_barrier(stretch)
                    && windows.iter().any(|(first, last)| start <= first && *last < start + width)
            };
            events.windows(width).enumerate().filter(holds).count() as u64
        };
        let mut query = query.clone();
        query.width = Some(self.width);
        match query.count(input(), options) {
            Err(Error::Condition { .. })
                if query.within.is_some() && query.engine == Engine::Walk => {}
            count => {
                assert_eq!(count.unwrap().value, self.case.keys.iter().map(of_key).sum::<u64>())
            }
        }
    }
}

fn text(key: Key<'_>) -> String {
    match key {
        Key::Name(name) => name.to_owned(),
        Key::Line(line) => line.to_string(),
    }
}

#[test]
fn every_combination_agrees_with_an_enumeration_of_chains() {
    fn property(chain_case: ChainCase) {
        let Case { file, options, query, .. } = &chain_case.case;
        let (mut packer, mut query) = (packer(options.clone()), query.clone());
        packer.memory = query.memory;
        let archive = open(&pack(&packer, &[file.as_bytes()])).unwrap();
        let is_chained = query.hop_span.len() + query.hop_within.len() + query.not_between.len()
            > 0
            || chain_case.period != [None; 2];
        let inputs: [&dyn Fn() -> Input; 2] =
            [&|| input("file", file.as_bytes()), &|| Input::from(&archive)];
        let whole = listing(&query, inputs[0](), options).unwrap();
        for (engine, input) in [Engine::Auto, Engine::Scan, Engine::Walk]
            .into_iter()
            .flat_map(|e| inputs.map(|i| (e, i)))
        {
            query.engine = engine;
            if is_chained && engine == Engine::Walk {
                let refusal = query.count(input(), options).unwrap_err().to_string();
                assert!(refusal.contains("the walk engine cannot apply it"), "{refusal}");
                continue;
            }
            assert_eq!(listing(&query, input(), options).unwrap(), whole);
            chain_case.assert_windows(&query, input, options);
            chain_case.assert_funnel(&query, input, options);
            chain_case.assert_stretches(&query, input, options);
        }
    }
    check(1200, property as fn(_));
}

#[test]
fn many_patterns_count_as_each_does_alone() {
    fn property(ChainCase { case, .. }: ChainCase, others: Vec<u8>, is_plain: bool) {
        let Case { file, options, mut query, steps, .. } = case;
        (query.hop_span, query.hop_within, query.not_between) = Default::default();
        if is_plain {
            (query.since, query.until, query.within) = (None, None, None);
        }
        let pattern = |&number: &u8| {
            let steps = (0..1 + number % 3).map(|step| {
                steps[usize::from(number >> (2 * step)) % steps.len()].clone().into_bytes()
            });
            if query.regex || options.format.unwrap().is_log() {
                steps.collect()
            } else {
                vec![steps.flatten().collect()]
            }
        };
        let patterns: Vec<Vec<Vec<u8>>> = others.iter().map(pattern).collect();
        let archive = open(&pack(&packer(options.clone()), &[file.as_bytes()])).unwrap();
        let alone = |steps: &Vec<Vec<u8>>| {
            let mut query = query.clone();
            query.steps.clone_from(steps);
            query.count(Input::from(&archive), &options).unwrap().value
        };
        let expected: Vec<u64> = patterns.iter().map(alone).collect();
        for input in [input("file", file.as_bytes()), Input::from(&archive)] {
            assert_eq!(query.count_each(&patterns, input, &options).unwrap().value, expected);
        }
    }
    check(150, property as fn(_, _, _));
}

#[test]
fn version_1_and_fasta_take_the_same_conditions() {
    let archive = open(&crate::fixtures::read("access")).unwrap();
    let dropped = |query: &Query, input: Input, options: &Options| {
        let mut keys = String::new();
        query
            .keys(Cohort::Dropped(1), input, options, |key| {
                keys += &text(key);
                Ok(())
            })
            .unwrap();
        keys
    };
    let mut query = Query::new(["A", "B"]);
    query.hop_within = vec![Some(Duration::from_secs(6))];
    assert_eq!(dropped(&query, Input::from(&archive), archive.options()), "192.0.2.1");
    (query.hop_within, query.times, query.since) =
        (vec![], true, Some("2025-03-04 10:00:02".into()));
    let stage = &query.funnel(Input::from(&archive), archive.options()).unwrap().value[1];
    assert_eq!((stage.keys, stage.median), (1, Some(Duration::from_secs(7))));

    let (file, options) = (b">x\nAC\nB\n>y\nAB\n>z\nBA\n", options(Format::Fasta, [""; 3]));
    let (archive, mut query) =
        (open(&pack(&packer(options.clone()), &[file])).unwrap(), Query::new(["AB"]));
    query.width = Some(3);
    for (hop_span, keys, stretches) in [(vec![], "z", 1), (vec![Some(1)], "xz", 0)] {
        query.hop_span = hop_span;
        for input in [&|| input("file", file), &|| Input::from(&archive)] as [&dyn Fn() -> Input; 2]
        {
            assert_eq!(dropped(&query, input(), &options), keys);
            assert_eq!(query.count(input(), &options).unwrap().value, stretches);
        }
    }
}

#[test]
fn a_condition_that_cannot_hold_says_what_to_give() {
    let refusal = |fields: [&str; 3], change: &dyn Fn(&mut Query), cohort: Cohort| {
        let mut query = Query::new(["A", "B", "C"]);
        change(&mut query);
        let log = input("log", b"e,k,t\nA,1,2025-03-04\n");
        query.keys(cohort, log, &options(Format::Csv, fields), |_| Ok(())).unwrap_err().to_string()
    };
    let (all, first) = (["e", "k", "t"], Cohort::Reached(1));
    let since = |text: &str| refusal(all, &|query| query.since = Some(text.into()), first);
    for (message, expected) in [
        (
            refusal(all, &|query| query.hop_span = vec![None; 3], first),
            "--hop-span: 3 values were given, but 3 steps have 2 hops",
        ),
        (refusal(all, &|query| query.hop_span = vec![Some(0)], first), "the least is 1"),
        (
            refusal(all, &|query| query.not_between = vec![(3, b"x".into())], first),
            "give from 1 to 2",
        ),
        (
            refusal(all, &|query| query.not_between = vec![(0, b"x".into())], first),
            "give from 1 to 2",
        ),
        (
            refusal(["e", "k", ""], &|query| query.hop_within = vec![None], first),
            "--time says where",
        ),
        (refusal(["e", "", "t"], &|_| (), first), "--by says where"),
        (refusal(all, &|_| (), Cohort::Reached(4)), "give from 1 to 3"),
        (refusal(all, &|_| (), Cohort::Dropped(3)), "is the last"),
        (refusal(all, &|_| (), Cohort::Dropped(usize::MAX)), "there is no step"),
        (since("yesterday"), "such as 2025-03-01"),
        (since("03/04/2025"), "ambiguous"),
        (since("2025"), "ambiguous"),
    ] {
        assert!(message.contains(expected), "{message}");
    }
}
