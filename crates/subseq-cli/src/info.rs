//! `info`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;

use indicatif::{HumanBytes, HumanCount};
use serde::Serialize;
use subseq_archive::{Archive, Contents, Error, EventCount, Info, Input, Options, Survey};

use crate::args::InfoArgs;
use crate::progress::Progress;
use crate::terminal::{self, Role, Screen};
use crate::{escape, json};

pub(crate) fn run(args: InfoArgs) -> anyhow::Result<()> {
    let files: Vec<PathBuf> = terminal::files([args.input])?;
    let progress = Progress::reading("reading", &files);
    let open = |path: &PathBuf| -> Result<Input, Error> {
        if !args.verify {
            return Ok(progress.input(path));
        }
        let archive: Archive = terminal::input(path).into_archive()?;
        archive.verify()?;
        // A folder may have more archives than can be open at once.
        Ok(if path.is_file() { Input::file(path) } else { Input::from(&archive) })
    };
    let input: Input = files.iter().map(open).collect::<Result<_, _>>()?;
    let contents: Contents = input.contents(&args.reading.into(), args.top)?;
    progress.end();
    let mut out: Vec<u8> = Vec::new();
    let mut sheet = Sheet { screen: Screen::detect(), out: &mut out };
    match (&contents, args.json) {
        (Contents::Archive(archive), false) => {
            sheet.archive(&archive.info(args.top)?, archive.options(), args.verify)
        }
        (Contents::Archive(archive), true) => {
            json::line(
                &JsonInfo::new(&archive.info(args.top)?, archive.options(), args.verify),
                &mut out,
            );
        }
        (Contents::Plain(survey), false) => sheet.plain(survey, args.verify),
        (Contents::Plain(survey), true) => json::line(&JsonSurvey::new(survey), &mut out),
    }
    terminal::print(&out)?;
    if let Contents::Plain(survey) = contents {
        terminal::warn(&survey.warnings);
    }
    Ok(())
}

/// A reading option that has a value.
struct Setting {
    name: &'static str,
    value: String,
}

fn settings(options: &Options) -> impl Iterator<Item = Setting> {
    [
        ("event", options.event.clone()),
        ("by", options.by.clone()),
        ("time", options.time.clone()),
        ("time-format", options.time_format.clone()),
        ("time-zone", options.time_zone.clone()),
        ("fields", options.fields.clone()),
        ("no-header", options.no_header.then(|| "yes".to_owned())),
        ("encoding", options.encoding.map(|encoding| encoding.to_string())),
    ]
    .into_iter()
    .filter_map(|(name, value)| Some(Setting { name, value: value? }))
}

/// Labelled rows: aligned on a terminal, and otherwise exact and separated by tabs.
struct Sheet<'a> {
    screen: Screen,
    out: &'a mut Vec<u8>,
}

impl Sheet<'_> {
    fn plain(&mut self, survey: &Survey, is_verified: bool) {
        self.row("format", survey.format.name());
        settings(&survey.options).for_each(|Setting { name, value }| self.row(name, &value));
        if !survey.fields.is_empty() {
            self.row("has fields", &survey.fields.join(", "));
        }
        let Some(events) = survey.events else {
            return self.row("event", "not chosen: give --event one of those fields");
        };
        self.count("events (N)", events);
        self.count("distinct (σ)", survey.distinct_events);
        survey.keys.inspect(|&keys| self.count("keys", keys));
        survey.lines.inspect(|&lines| self.count("lines", lines));
        survey.lines.inspect(|_| self.count("skipped", survey.skipped));
        if is_verified {
            self.row("verified", "yes");
        }
        self.ranking("commonest events", &survey.commonest, events);
        self.ranking("keys with the most events", &survey.largest_keys, events);
    }

    fn archive(&mut self, info: &Info, options: &Options, is_verified: bool) {
        self.row("format", info.format.name());
        settings(options).for_each(|Setting { name, value }| self.row(name, &value));
        if !info.kept.is_empty() {
            self.row("keep", &info.kept.join(","));
        }
        self.count("events (N)", info.events);
        self.count("distinct (σ)", info.distinct_events);
        info.keys.inspect(|&keys| self.count("keys", keys));
        info.lines.inspect(|&lines| self.count("lines", lines));
        info.lines.inspect(|_| self.count("skipped", info.skipped));
        self.row("stored as", info.form.name());
        self.row("method", &info.method);
        self.count("rules (n)", info.rules);
        self.count("height", info.height.into());
        self.size("original size", info.original_len);
        self.size("archive size", info.archive_len);
        for section in &info.sections {
            self.size(&format!("  {}", section.name), section.len);
        }
        if !info.has_original {
            self.row("  source", "left out");
        }
        self.row("version", &info.version.to_string());
        if is_verified {
            self.row("verified", "yes");
        }
        self.ranking("commonest events", &info.commonest, info.events);
    }

    fn ranking(&mut self, title: &str, ranked: &[EventCount], events: u64) {
        let Some(top) = ranked.first() else { return };
        self.screen.paint(Role::Faint, self.out, |out| out.extend(format!("\n{title}").bytes()));
        self.out.push(b'\n');
        let width: usize = HumanCount(top.count).to_string().len();
        for event in ranked {
            let mut name: String = escape::to_string(escape::field, &event.name);
            let line: String = if self.screen.is_terminal {
                let share: f64 = 100.0 * event.count as f64 / events.max(1) as f64;
                if name.trim() != name {
                    name = format!("'{name}'");
                }
                format!("{:>width$}  {share:5.1}%  {name}\n", HumanCount(event.count).to_string())
            } else {
                format!("{}\t{name}\n", event.count)
            };
            self.out.extend(line.bytes());
        }
    }

    fn count(&mut self, label: &str, count: u64) {
        let is_for_people: bool = self.screen.is_terminal;
        self.row(
            label,
            &if is_for_people { HumanCount(count).to_string() } else { count.to_string() },
        );
    }

    fn size(&mut self, label: &str, len: u64) {
        let is_for_people: bool = self.screen.is_terminal;
        self.row(label, &if is_for_people { HumanBytes(len).to_string() } else { len.to_string() });
    }

    fn row(&mut self, label: &str, value: &str) {
        let label: String =
            if self.screen.is_terminal { format!("{label:<15}") } else { format!("{label}\t") };
        self.screen.paint(Role::Faint, self.out, |out| out.extend(label.bytes()));
        escape::prose(value.as_bytes(), self.out);
        self.out.push(b'\n');
    }
}

#[derive(Serialize)]
struct JsonInfo<'a> {
    version: u32,
    format: &'static str,
    options: BTreeMap<&'static str, String>,
    events: u64,
    distinct_events: u64,
    keys: Option<u64>,
    lines: Option<u64>,
    skipped: u64,
    form: &'static str,
    method: &'a str,
    rules: u64,
    height: u32,
    keep: &'a [String],
    has_original: bool,
    original_bytes: u64,
    archive_bytes: u64,
    sections: BTreeMap<&'static str, u64>,
    verified: bool,
    commonest: Vec<JsonEvent<'a>>,
}

#[derive(Serialize)]
struct JsonEvent<'a> {
    event: Cow<'a, str>,
    count: u64,
}

impl JsonEvent<'_> {
    fn all(counts: &[EventCount]) -> Vec<JsonEvent<'_>> {
        counts
            .iter()
            .map(|each| JsonEvent { event: String::from_utf8_lossy(&each.name), count: each.count })
            .collect()
    }
}

#[derive(Serialize)]
struct JsonKey<'a> {
    key: Cow<'a, str>,
    count: u64,
}

#[derive(Serialize)]
struct JsonSurvey<'a> {
    format: &'static str,
    options: BTreeMap<&'static str, String>,
    fields: &'a [String],
    events: Option<u64>,
    distinct_events: Option<u64>,
    keys: Option<u64>,
    lines: Option<u64>,
    skipped: u64,
    commonest: Vec<JsonEvent<'a>>,
    largest_keys: Vec<JsonKey<'a>>,
}

impl<'a> JsonSurvey<'a> {
    fn new(survey: &'a Survey) -> JsonSurvey<'a> {
        let keys = JsonEvent::all(&survey.largest_keys).into_iter();
        JsonSurvey {
            format: survey.format.name(),
            options: settings(&survey.options)
                .map(|Setting { name, value }| (name, value))
                .collect(),
            fields: &survey.fields,
            events: survey.events,
            distinct_events: survey.events.map(|_| survey.distinct_events),
            keys: survey.keys,
            lines: survey.lines,
            skipped: survey.skipped,
            commonest: JsonEvent::all(&survey.commonest),
            largest_keys: keys
                .map(|JsonEvent { event, count }| JsonKey { key: event, count })
                .collect(),
        }
    }
}

impl<'a> JsonInfo<'a> {
    fn new(info: &'a Info, options: &Options, verified: bool) -> JsonInfo<'a> {
        JsonInfo {
            version: info.version,
            format: info.format.name(),
            options: settings(options).map(|Setting { name, value }| (name, value)).collect(),
            events: info.events,
            distinct_events: info.distinct_events,
            keys: info.keys,
            lines: info.lines,
            skipped: info.skipped,
            form: info.form.name(),
            method: &info.method,
            rules: info.rules,
            height: info.height,
            keep: &info.kept,
            has_original: info.has_original,
            original_bytes: info.original_len,
            archive_bytes: info.archive_len,
            sections: info.sections.iter().map(|section| (section.name, section.len)).collect(),
            verified,
            commonest: JsonEvent::all(&info.commonest),
        }
    }
}
