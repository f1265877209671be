//! A time that is read means the same when it is printed and read again.
//!
//! The first line is the zone, or blank. With a pattern, that is the second. Each other is a time.

use std::fmt::Write;

use subseq_archive::event_log::{Error, Format, Input, Options, Reader, Time};

pub(crate) fn check_unaided(bytes: &[u8]) {
    if let Some((zone, times)) = String::from_utf8_lossy(bytes).split_once('\n') {
        check(zone, None, times);
    }
}

pub(crate) fn check_with_pattern(bytes: &[u8]) {
    if let Some((zone, rest)) = String::from_utf8_lossy(bytes).split_once('\n')
        && let Some((pattern, times)) = rest.split_once('\n')
    {
        check(zone, Some(pattern), times);
    }
}

fn check(zone: &str, pattern: Option<&str>, lines: &str) {
    let mut options = Options::default();
    options.time_zone = (!zone.is_empty()).then(|| zone.to_owned());
    options.time_format = pattern.map(str::to_owned);
    let mut times: Vec<Time> = read(options, lines);
    // Only those with years of four digits are printed in a form that is read without help.
    times.retain(|time| time.to_string().find('-') == Some(4));
    let printed: String = times.iter().map(|time| format!("{time}\n")).collect();
    assert_eq!(read(Options::default(), &printed), times, "{printed}");
}

/// The times that are read before any error. JSON carries them, as it takes no regex to compile.
fn read(mut options: Options, lines: &str) -> Vec<Time> {
    let mut log = String::new();
    for line in lines.lines() {
        let escaped: String = line.replace('\\', r"\\").replace('"', "\\\"").replace('\t', r"\t");
        writeln!(log, r#"{{"e":"A","t":"{escaped}"}}"#).expect("a string takes all");
    }
    (options.event, options.time) = (Some("e".into()), Some("t".into()));
    let mut times: Vec<Time> = Vec::new();
    let mut read_all = || -> Result<(), Error> {
        let mut reader = Reader::new(Format::Jsonl, &options)?;
        reader.read(Input::plain("times", log.as_bytes())?, |record| {
            times.push(record.time.expect("every record has a time"));
            Ok::<(), Error>(())
        })?;
        reader.finish().map(drop)
    };
    // Refusing the times is a right answer too.
    let _ = read_all();
    times
}
