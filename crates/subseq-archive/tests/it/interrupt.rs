//! Work that is ended from outside.

use std::io::{self, Read};
use std::time::Duration;

use subseq_archive::{Cohort, Engine, Error, Format, Input, Interrupt, Options, Query};

use crate::common::{open, options, pack, packer};

/// The same line for ever. It raises the interrupt after the first megabyte.
struct Endless(usize, Interrupt);

impl Read for Endless {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        bytes.iter_mut().zip(self.0..).for_each(|(byte, place)| *byte = b"a k\n"[place % 4]);
        self.0 += bytes.len();
        if self.0 > 1 << 20 {
            self.1.raise();
        }
        Ok(bytes.len())
    }
}

fn readings() -> [Options; 3] {
    [(Format::Text, ""), (Format::Lines, ""), (Format::Lines, " (k)")]
        .map(|(format, by)| options(format, ["", by, ""]))
}

#[test]
fn an_endless_input_is_left() {
    for reading in readings() {
        let endless =
            |interrupt: &Interrupt| Input::reader("endless", Endless(0, interrupt.clone()));
        let (query, packer) = (Query::new(["a"]), packer(reading.clone()));
        assert!(matches!(
            query.count(endless(&query.interrupt), &reading),
            Err(Error::Interrupted)
        ));
        assert!(matches!(
            packer.pack([endless(&packer.interrupt)], io::sink()),
            Err(Error::Interrupted)
        ));
    }
}

#[test]
fn a_listing_of_an_archive_is_left() {
    for reading in readings() {
        let archive = open(&pack(&packer(reading), &[&b"a k\n".repeat(100)])).unwrap();
        let mut query = Query::new(["a"]);
        query.regex = true;
        query.interrupt.raise();
        let outcome = query.find((&archive).into(), &Options::default(), |_| Ok(()));
        assert!(matches!(outcome, Err(Error::Interrupted)));
    }
}

#[test]
fn keys_and_timed_funnels_on_a_grammar_are_left() {
    let reading = options(Format::Csv, ["e", "k", "t"]);
    let archive =
        open(&pack(&packer(reading), &[b"e,k,t\na,k,1700000000\nb,k,1700000001\n"])).unwrap();
    let (mut query, none) = (Query::new(["a", "b"]), Options::default());
    (query.engine, query.within) = (Engine::Tables, Some(Duration::from_secs(9)));
    query.interrupt.raise();
    let keys = query.keys(Cohort::Reached(2), (&archive).into(), &none, |_| Ok(()));
    assert!(matches!(keys, Err(Error::Interrupted)));
    assert!(matches!(query.funnel((&archive).into(), &none), Err(Error::Interrupted)));
}
