//! Which way the planner chooses.

use std::time::Duration;

use subseq_archive::{Archive, Engine, Form, Format, Input, Options, Query};

use crate::common::*;

/// The plan for a count, and those for a list and a funnel.
fn plans(query: &Query, input: impl Fn() -> Input, options: &Options) -> [String; 3] {
    [
        query.count(input(), options).unwrap().stats,
        query.find(input(), options, |_| Ok(())).unwrap().stats,
        query.funnel(input(), options).unwrap().stats,
    ]
    .map(|stats| stats.plan.to_string().split(", since").next().unwrap().to_owned())
}

fn with(change: impl FnOnce(&mut Query)) -> Query {
    let mut query = Query::new(["a", "b"]);
    change(&mut query);
    query
}

/// A table of so many rounds of `a b` for one key from the second `start`, and one `rare`.
fn day(start: u64, rounds: u64) -> String {
    let round = |second: u64| format!("a,k,{0}\nb,k,{0}\n", 1_700_000_000 + second);
    format!("e,k,t\nrare,k,{}\n", 1_700_000_000 + start)
        + &(start..start + rounds).map(round).collect::<String>()
}

fn table() -> Options {
    options(Format::Csv, ["e", "k", "t"])
}

fn packed(file: &str) -> Archive {
    open(&pack(&packer(table()), &[file.as_bytes()])).unwrap()
}

#[test]
fn a_text_is_scanned_unless_it_is_packed_or_an_engine_is_named() {
    let (text, none) = (|| input("a", b"abab"), Options::default());
    let archive = open(&pack(&plain(Format::Text), &[b"abab"])).unwrap();
    let mut query = Query::new(["ab"]);
    let [scanner, sweep, chains] = ["a scanner", "a sweep", "chains"]
        .map(|matcher| format!("{matcher} on the input as it is read"));
    assert_eq!(plans(&query, text, &none), [&*scanner, &scanner, &sweep]);
    assert_eq!(plans(&query, || (&archive).into(), &none), ["an engine on the grammar"; 3]);
    query.engine = Engine::Walk;
    assert_eq!(plans(&query, text, &none), ["an engine on the grammar"; 3]);
    (query.engine, query.hop_span) = (Engine::Auto, vec![Some(1)]);
    assert_eq!(plans(&query, || (&archive).into(), &none), [&*chains; 3]);
}

#[test]
fn the_archive_of_a_log_gives_its_rules_or_its_lists_whichever_cost_less() {
    let mut packer = packer(table());
    packer.memory = Some(100_000);
    let archive = open(&pack(&packer, &[day(0, 5000).as_bytes()])).unwrap();
    assert_eq!(archive.info(0).unwrap().form, Form::GrammarWithRareLists);
    let plans = |query: &Query| plans(query, || (&archive).into(), &Options::default());
    let (grammar, rules) = ("an engine on the grammar", "a sweep on the rules that hold a step");
    assert_eq!(plans(&with(|_| ())), [grammar, grammar, rules]);
    assert_eq!(plans(&Query::new(["rare"])), ["a sweep on the archive's lists"; 3]);
    assert_eq!(plans(&with(|query| query.memory = Some(100))), [rules; 3]);
    assert_eq!(
        plans(&with(|query| query.within = Some(Duration::ZERO))),
        [grammar, grammar, rules]
    );
    assert_eq!(
        plans(&with(|query| query.hop_span = vec![Some(1)])),
        ["chains on the rules that hold a step"; 3]
    );
}

#[test]
fn a_grammar_is_built_from_lists_only_for_an_engine_that_is_named() {
    let mut packer = packer(table());
    packer.memory = Some(1000);
    let archive = open(&pack(&packer, &[day(0, 3).as_bytes()])).unwrap();
    assert_eq!(archive.info(0).unwrap().form, Form::Lists);
    let plans = |query: &Query| plans(query, || (&archive).into(), &Options::default());
    assert_eq!(plans(&with(|_| ())), ["a sweep on the archive's lists"; 3]);
    assert_eq!(plans(&with(|query| query.engine = Engine::Scan)), plans(&with(|_| ())));
    assert_eq!(plans(&with(|query| query.engine = Engine::Walk)), ["an engine on the grammar"; 3]);
}

#[test]
fn a_log_is_sorted_no_more_than_its_answer_needs() {
    let (query, file) = (with(|_| ()), day(0, 3));
    let plain =
        |fields| plans(&query, || input("a", file.as_bytes()), &options(Format::Csv, fields));
    assert_eq!(plain(["e", "", ""]), ["a sweep on the input as it is read"; 3]);
    assert_eq!(plain(["e", "k", "t"]), ["a sweep on the log sorted by key and time"; 3]);

    let [early, late] = [0, 10].map(|start| packed(&day(start, 3)));
    let several = |archives: [&Archive; 2]| {
        plans(&query, || archives.into_iter().map(Input::from).collect(), &table())
    };
    let shards = "a sweep on shards of consecutive archives sorted by key";
    assert_eq!(
        several([&early, &late]),
        [shards, "a sweep on consecutive archives sorted by key", shards]
    );
    let shards = "a sweep on shards sorted by key and time";
    assert_eq!(
        several([&late, &early]),
        [shards, "a sweep on the log sorted by key and time", shards]
    );
}

#[test]
fn many_patterns_are_read_in_the_format_that_is_asked_for() {
    let archive = open(&pack(&plain(Format::Bytes), &[b"as is"])).unwrap();
    let as_text = options(Format::Text, [""; 3]);
    for (regex, step, count) in [(false, "ſ", 2), (true, r"\pL", 4)] {
        for engine in [Engine::Auto, Engine::Scan] {
            let mut query = Query::new([step]);
            (query.regex, query.ignore_case, query.engine) = (regex, true, engine);
            let each = query.count_each(&[query.steps.clone()], (&archive).into(), &as_text);
            assert_eq!(each.unwrap().value, [count]);
            assert_eq!(query.count((&archive).into(), &as_text).unwrap().value, count);
        }
    }
}
