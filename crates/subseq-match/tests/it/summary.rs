use slp_testing::{Sample, check, doubled};
use subseq_match::{Error, Pattern, Summary};

use crate::oracle::Query;

#[test]
fn summaries_join_exactly_in_either_grouping() {
    fn property(first: Sample, second: Sample, third: Sample, query: Query) {
        let query = Query { disjoint: false, ..query };
        let pattern = query.pattern();
        let a = Summary::of(&first.slp, &pattern).unwrap();
        let b = Summary::of_symbols(second.text.iter().copied(), &pattern).unwrap();
        let c = Summary::of(&third.slp, &pattern).unwrap();
        let expected =
            query.overlapping(&[first.text, second.text, third.text].concat()).len() as u64;
        assert_eq!(a.join(&b).unwrap().join(&c).unwrap().count(), expected);
        assert_eq!(a.join(&b.join(&c).unwrap()).unwrap().count(), expected);
    }
    check(400, property as fn(_, _, _, _));
}

#[test]
fn what_cannot_be_joined_is_an_error() {
    let (slp, pattern) = (doubled(&[0], 62), Pattern::new([0_u32]).unwrap());
    let of = |pattern: Pattern| Summary::of(&slp, &pattern);
    let half = of(pattern.clone()).unwrap();
    assert_eq!(half.join(&half).err(), Some(Error::TooLong));
    let other = Summary::of_symbols([0_u8], &pattern.clone().without(1_u32)).unwrap();
    assert_eq!(half.join(&other).err(), Some(Error::DifferentPatterns));
    assert_eq!(of(pattern.disjoint(true)).err(), Some(Error::DisjointSummary));
}
