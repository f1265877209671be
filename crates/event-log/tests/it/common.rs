//! Reads a log into owned values.

use std::io::{self, Read, Write};

use event_log::{Error, Input, Options, Reader, Summary};
use quickcheck::{Gen, QuickCheck, Testable};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Event {
    pub(crate) name: String,
    pub(crate) key: Option<String>,
    pub(crate) time: Option<String>,
    pub(crate) line: u64,
    pub(crate) source: String,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Log {
    pub(crate) events: Vec<Event>,
    pub(crate) summary: Summary,
}

impl Log {
    /// Each event as `name|key|time`, with only the parts that it has.
    pub(crate) fn records(&self) -> Vec<String> {
        let show = |event: &Event| {
            let parts = [Some(event.name.as_str()), event.key.as_deref(), event.time.as_deref()];
            parts.into_iter().flatten().collect::<Vec<_>>().join("|")
        };
        self.events.iter().map(show).collect()
    }

    pub(crate) fn lines(&self) -> Vec<u64> {
        self.events.iter().map(|event| event.line).collect()
    }

    /// What a user would be told.
    pub(crate) fn notes(&self) -> String {
        let skipped = self.summary.skipped.iter().map(ToString::to_string);
        let warnings = self.summary.warnings.iter().map(ToString::to_string);
        skipped.chain(warnings).collect::<Vec<_>>().join("\n")
    }
}

/// Options from `name=value` pairs.
pub(crate) fn options(pairs: &[&str]) -> Options {
    let mut options = Options::default();
    for pair in pairs {
        let (name, value) = pair.split_once('=').unwrap();
        match name {
            "format" => options.format = Some(value.parse().unwrap()),
            "encoding" => options.encoding = Some(value.parse().unwrap()),
            "fields" => options.fields = Some(value.into()),
            "no-header" => options.no_header = true,
            "event" => options.event = Some(value.into()),
            "by" => options.by = Some(value.into()),
            "time" => options.time = Some(value.into()),
            "time-format" => options.time_format = Some(value.into()),
            "time-zone" => options.time_zone = Some(value.into()),
            _ => panic!("no option {name}"),
        }
    }
    options
}

pub(crate) fn read_inputs(inputs: Vec<Input<'_>>, pairs: &[&str]) -> Result<Log, Error> {
    let options = inputs[0].settle(&options(pairs));
    let mut reader = Reader::new(inputs[0].format(&options), &options)?;
    let shape = (reader.has_key(), reader.has_time());
    let (mut events, mut lines) = (Vec::new(), 0);
    for input in inputs {
        lines += reader.read(input, |record| {
            assert_eq!((record.key.is_some(), record.time.is_some()), shape);
            events.push(Event {
                name: record.event.into(),
                key: record.key.map(String::from),
                time: record.time.map(|time| time.to_string()),
                line: record.line,
                source: record.source.into(),
            });
            Ok::<(), Error>(())
        })?;
    }
    let summary = reader.finish()?;
    assert_eq!((summary.lines, summary.records), (lines, events.len() as u64));
    Ok(Log { events, summary })
}

pub(crate) fn try_read(name: &str, file: impl AsRef<[u8]>, pairs: &[&str]) -> Result<Log, Error> {
    read_inputs(vec![Input::new(name, file.as_ref())?], pairs)
}

#[track_caller]
pub(crate) fn read(name: &str, file: impl AsRef<[u8]>, pairs: &[&str]) -> Log {
    try_read(name, file, pairs).unwrap()
}

#[track_caller]
pub(crate) fn error(name: &str, file: impl AsRef<[u8]>, pairs: &[&str]) -> String {
    try_read(name, file, pairs).unwrap_err().to_string()
}

#[track_caller]
pub(crate) fn assert_mentions(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in {message:?}");
    }
}

pub(crate) fn check(tests: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(24, 1)).tests(tests).quickcheck(property);
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zstd(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.include_checksum(true).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// Gives at most so many bytes at a time, as a pipe may.
pub(crate) struct Trickle<'a>(pub(crate) &'a [u8], pub(crate) usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}
