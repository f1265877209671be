//! The files of Re-Pair and its relatives.

use slp::{Slp, Symbol};
use slp_file::Error;
use slp_file::repair::{Layout, read, write};
use slp_testing::{Lean, Sample, chain, check};

use crate::{bytes, text};

fn ids(ids: &[u32]) -> Vec<u8> {
    ids.iter().flat_map(|id| id.to_le_bytes()).collect()
}

fn read_parts(alphabet: u32, map: &[u8], rules: &[u32], start: &[u32]) -> Result<Slp, Error> {
    read(&[&ids(&[alphabet]), map, &ids(rules)].concat(), &ids(start))
}

#[test]
fn what_each_tool_writes_for_abracadabra() {
    let big = [97, 98, 114, 97, 256, 257, 258, 99, 97, 100, 259, 260, 261, 258];
    for slp in [
        read_parts(5, b"abrcd", &[2, 0, 1, 5, 0, 6], &[7, 3, 0, 4, 7]),
        read_parts(5, b"abrcd", &[0, 1, 2, 0, 5, 6], &[7, 3, 0, 4, 7]),
        read_parts(115, b"", &[97, 98, 114, 97, 115, 116], &[117, 99, 97, 100, 117]),
        read_parts(256, b"", &big, &[262]),
    ] {
        assert_eq!(bytes(&slp.unwrap()), b"abracadabra");
    }
}

#[test]
fn files_without_rules() {
    assert_eq!(read_parts(0, b"", &[], &[]), Ok(Slp::default()));
    assert_eq!(read_parts(1, b"", &[], &[]), Ok(Slp::default()));
    assert_eq!(bytes(&read_parts(1, b"a", &[], &[0]).unwrap()), b"a");
    assert_eq!(bytes(&read_parts(98, b"", &[], &[97]).unwrap()), b"a");
}

#[test]
fn the_layouts_are_told_apart_at_every_alphabet_size() {
    for alphabet in 1..=256 {
        // This map begins with the smallest id that it can, and the rules are as long.
        let map: Vec<u8> =
            (0..alphabet).map(|i| if i < 4 { alphabet.min(4) - 1 - i } else { i } as u8).collect();
        let (last, rules) = (alphabet - 1, [alphabet - 1, 0].repeat(32));
        let mapped = read_parts(alphabet, &map, &rules, &[alphabet]).unwrap();
        assert_eq!(bytes(&mapped), [map[last as usize], map[0]]);
        assert_eq!(text(&read_parts(alphabet, b"", &rules, &[alphabet]).unwrap()), [last, 0]);
    }
}

#[test]
fn a_vast_alphabet_costs_nothing() {
    let slp = read_parts(u32::MAX, b"", &[u32::MAX - 1, 3], &[u32::MAX, 3]).unwrap();
    assert_eq!((text(&slp), slp.rule_count()), (vec![u32::MAX - 1, 3, 3], 3));
}

#[test]
fn what_is_written_is_read_back() {
    fn property(Sample { slp, text: plain }: Sample, scale: u8) {
        let scaled = |factor: u32| move |&symbol: &Symbol| symbol * factor;
        let small = u32::from(scale / 3);
        for (layout, factor) in
            [(Layout::Mapped, small), (Layout::Unmapped, small), (Layout::Unmapped, small << 23)]
        {
            let terminals = slp.terminals().iter().map(scaled(factor)).collect();
            let slp = Slp::from_parts(terminals, slp.pairs().into(), slp.start().into()).unwrap();
            let files = write(&slp, layout).unwrap();
            let back = read(&files.rules, &files.start).unwrap();
            assert!(back.symbols(..).eq(plain.iter().map(scaled(factor))));
            assert_eq!(back.pairs().len(), slp.pairs().len());
        }
    }
    check(500, property as fn(_, _));
}

#[test]
fn the_exact_bytes_of_each_layout() {
    let slp = chain(&[98, 97, 98], Lean::Left);
    let mapped = write(&slp, Layout::Mapped).unwrap();
    assert_eq!(mapped.rules, [&ids(&[2])[..], b"ab", &ids(&[1, 0, 2, 1])].concat());
    assert_eq!(mapped.start, ids(&[3]));
    let unmapped = write(&slp, Layout::Unmapped).unwrap();
    assert_eq!((unmapped.rules, unmapped.start), (ids(&[256, 98, 97, 256, 98]), ids(&[257])));
    for layout in [Layout::Mapped, Layout::Unmapped] {
        let empty = write(&Slp::default(), layout).unwrap();
        assert_eq!(read(&empty.rules, &empty.start), Ok(Slp::default()));
    }
}

#[test]
fn a_symbol_that_does_not_fit_is_named() {
    for (layout, max) in [(Layout::Mapped, 255), (Layout::Unmapped, u32::MAX - 2)] {
        let files = write(&chain(&[0, max], Lean::Left), layout).unwrap();
        assert_eq!(text(&read(&files.rules, &files.start).unwrap()), [0, max]);
        let error = Error::SymbolTooLarge { symbol: max + 1, max };
        assert_eq!(write(&chain(&[0, max + 1], Lean::Left), layout), Err(error));
    }
}

#[test]
fn each_fault_has_its_error() {
    let truncated = |part| Err(Error::Truncated { part });
    assert_eq!(read(&[], &[]), truncated("the .R file"));
    assert_eq!(read_parts(300, b"", &[1, 2, 3], &[]), truncated("the .R file"));
    assert_eq!(read_parts(5, b"abc", &[], &[]), truncated("the .R file"));
    assert_eq!(read(&ids(&[256]), &[97, 0]), truncated("the .C file"));
    assert!(matches!(read_parts(3, b"aba", &[], &[0]), Err(Error::Malformed { offset: 6, .. })));
    assert!(matches!(read_parts(u32::MAX, b"", &[0; 4], &[]), Err(Error::Malformed { .. })));

    let dangling = Err(Error::Dangling { id: 257, ids: 257 });
    assert_eq!(read_parts(256, b"", &[1, 257], &[256]), dangling);
    assert_eq!(read_parts(256, b"", &[1, 2], &[257]), dangling);
    let forward = |child| Err(Error::ForwardReference { rule: 256, child });
    assert_eq!(read_parts(256, b"", &[1, 256], &[256]), forward(256));
    assert_eq!(read_parts(256, b"", &[1, 257, 256, 1], &[257]), forward(257));

    let doublings: Vec<u32> = (255..318).flat_map(|id| [id, id]).collect();
    assert_eq!(read_parts(256, b"", &doublings, &[318]), Err(slp::Error::TooLong.into()));
}

#[test]
fn layouts_are_parsed_by_their_names() {
    let refusal = "packed".parse::<Layout>().unwrap_err().to_string();
    for &layout in Layout::ALL {
        assert_eq!(layout.to_string().parse(), Ok(layout));
        assert!(refusal.contains(&format!(" {layout}")));
    }
    assert_eq!("Mapped".parse(), Ok(Layout::Mapped));
}
