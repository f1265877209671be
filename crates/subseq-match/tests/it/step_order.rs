//! The steps of an event may be in any order, and may repeat.

use std::collections::BTreeSet;

use slp_testing::check;
use subseq_match::{Chains, Event, Hop, Sweep, Window};

/// What each online matcher makes of some events.
#[derive(Debug, Default, PartialEq)]
struct Answers {
    windows: Vec<Window>,
    funnel: Vec<u64>,
    links: Vec<(usize, Window, bool)>,
}

/// The pattern has three steps. Number 3 is forbidden on the second hop of a chain, and 4 is a barrier.
fn answers(events: &[Vec<u32>]) -> Answers {
    let mut hops = [Hop::default(), Hop::default()];
    hops[1].forbidden.push(3);
    let (mut finder, mut funnel) = (Sweep::new(3, u64::MAX), Sweep::new(3, u64::MAX));
    let (mut chains, mut answers) = (Chains::new(&hops), Answers::default());
    for (position, steps) in (0..).zip(events) {
        let event = Event { position, group: position / 16 * 16, steps, label: () };
        answers.windows.extend(finder.find(event, |_| ()).map(|(window, ())| window));
        funnel.count(event);
        let links = chains.advance(event, |_, ()| Ok::<_, ()>(true)).unwrap();
        answers.links.extend(links.iter().map(|link| (link.step, link.window, link.is_minimal)));
    }
    Answers { funnel: funnel.groups().collect(), ..answers }
}

#[test]
fn one_event_never_takes_two_steps_of_a_match() {
    let Answers { windows, funnel, links } = answers(&[vec![0, 1, 2]]);
    assert_eq!((windows, funnel, links.len()), (vec![], vec![1, 0, 0], 1));
}

#[test]
fn any_order_answers_as_descending_order_does() {
    fn property(events: Vec<Vec<u8>>) {
        let step = |&byte: &u8| u32::from(if byte % 16 == 7 { 3 + byte / 128 } else { byte % 3 });
        let shuffled: Vec<Vec<u32>> = events
            .iter()
            .map(|bytes| bytes.iter().take(bytes.len() % 5).map(step).collect())
            .collect();
        let sort =
            |steps: &Vec<u32>| BTreeSet::from_iter(steps).into_iter().rev().copied().collect();
        let sorted: Vec<Vec<u32>> = shuffled.iter().map(sort).collect();
        assert_eq!(answers(&shuffled), answers(&sorted));
    }
    check(300, property as fn(_));
}
