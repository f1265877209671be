//! Logs of visitors who wander through a shop: generated, or the real files that they stand for.

use std::io::{self, Read, Write};
use std::net::Ipv6Addr;

use anyhow::Result;
use event_log::{Input, Options};

use crate::random::Random;
use crate::settings::Settings;

/// The pages on the way to a purchase.
pub const FUNNEL: [&str; 4] = ["/home", "/search", "/cart", "/checkout"];
const PRODUCTS: usize = 300;
/// How many visitors are in the shop at once.
const CROWD: usize = 64;
/// A generated log spans about 20 days of one month.
const SPAN_MILLIS: usize = 20 * 24 * 3_600_000;
const AGENTS: [&str; 4] = [
    "Mozilla/5.0 (X11; Linux x86_64; rv:135.0) Gecko/20100101 Firefox/135.0",
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/133.0.0.0 Safari/537.36",
    "Mozilla/5.0 (iPhone; CPU iPhone OS 18_3 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148",
    "curl/8.12.1",
];

/// How a generated log is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// The combined log format.
    Access,
    /// A table of `case`, `activity`, `status` and `timestamp`.
    Csv,
    /// Objects with the same fields as the table.
    Jsonl,
    /// Lines of prose that begin with the time.
    Lines,
}

impl Style {
    fn extension(self) -> &'static str {
        match self {
            Style::Access | Style::Lines => "log",
            Style::Csv => "csv",
            Style::Jsonl => "jsonl",
        }
    }

    /// The values of `--event`, `--by` and `--time`.
    fn fields(self) -> [&'static str; 3] {
        match self {
            Style::Access => ["path", "client", "time"],
            Style::Csv | Style::Jsonl => ["activity", "case", "timestamp"],
            Style::Lines => [r"/\S+", r"visitor (\d+)", r"^\S+"],
        }
    }
}

/// The size of a generated log.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// Its number of records.
    pub events: usize,
    /// About how many visitors they belong to.
    pub keys: usize,
}

/// A log in memory, and a funnel to ask of it.
#[derive(Clone, Debug)]
pub struct Log {
    /// A name for its file. That of a generated log says so.
    pub name: String,
    /// How it is written.
    pub style: Style,
    /// Its content.
    pub bytes: Vec<u8>,
    /// Events that many keys have in this order.
    pub steps: &'static [&'static str],
}

/// Which of the real logs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A personal web site's access log.
    Apache,
    /// A download server's access log.
    Nginx,
    /// The loan applications of the BPI Challenge 2012.
    Loans,
}

impl Log {
    /// The real log if the data directory has it, or else a generated one of its size.
    ///
    /// # Errors
    /// If the real file cannot be read.
    pub fn load(settings: &Settings, kind: Kind) -> Result<Log> {
        let (file, style, events, keys): (&str, Style, usize, usize) = match kind {
            Kind::Apache => ("apache-access.log.gz", Style::Access, 10_000, 1_750),
            Kind::Nginx => ("nginx-access.log.gz", Style::Access, 51_000, 2_700),
            Kind::Loans => ("bpic2012.csv.zst", Style::Csv, 262_000, 13_000),
        };
        let Some(path) = settings.real_file(file) else {
            let divisor: usize = if settings.quick { 10 } else { 1 };
            return Ok(Log::generate(
                style,
                Size { events: events / divisor, keys: keys / divisor },
            ));
        };
        let steps: &[&str] = match kind {
            Kind::Apache => &["/projects/xdotool/", "/style2.css", "/favicon.ico"],
            Kind::Nginx => &["/downloads/product_1", "/downloads/product_2"],
            Kind::Loans => &["A_SUBMITTED", "A_PREACCEPTED", "O_SENT", "A_APPROVED"],
        };
        let mut bytes: Vec<u8> = Vec::new();
        Input::open(path)?.read_to_end(&mut bytes)?;
        let name: &str = file.rsplit_once('.').map_or(file, |(plain, _)| plain);
        Ok(Log { name: name.to_owned(), style, bytes, steps })
    }

    /// A seeded log. Every style of one size has the same events for the same visitors.
    pub fn generate(style: Style, size: Size) -> Log {
        let mut bytes: Vec<u8> = Vec::new();
        write(style, size, &mut bytes).expect("a vector takes any bytes");
        let name: String = format!("generated-{}.{}", size.events, style.extension());
        Log { name, style, bytes, steps: &FUNNEL }
    }

    /// The options that read it.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        [options.event, options.by, options.time] = self.style.fields().map(|f| Some(f.to_owned()));
        options
    }

    /// The same options, for the command.
    pub fn arguments(&self) -> [&'static str; 6] {
        let [event, by, time] = self.style.fields();
        ["--event", event, "--by", by, "--time", time]
    }
}

#[derive(Clone, Copy)]
struct Visitor {
    number: usize,
    /// The next page of [`FUNNEL`] that it may go to.
    stage: usize,
}

/// Writes the log of [`Log::generate`] as it is made, in constant memory.
///
/// # Errors
/// If `out` fails.
pub fn write(style: Style, size: Size, out: &mut impl Write) -> io::Result<()> {
    let mut random = Random::new(size.events as u64);
    let mut crowd: Vec<Visitor> =
        (0..CROWD.min(size.keys.max(1))).map(|number| Visitor { number, stage: 0 }).collect();
    let (mut arrivals, mut millis): (usize, usize) = (crowd.len(), 0);
    if style == Style::Csv {
        writeln!(out, "case,activity,status,timestamp")?;
    }
    for _ in 0..size.events {
        let place: usize = random.below(crowd.len());
        let visitor: &mut Visitor = &mut crowd[place];
        if random.below(size.events) < size.keys {
            *visitor = Visitor { number: arrivals, stage: 0 };
            arrivals += 1;
        }
        let page: String = if random.below(2 + visitor.stage) == 0 {
            let page: &str = FUNNEL[visitor.stage];
            visitor.stage = (visitor.stage + 1) % FUNNEL.len();
            page.to_owned()
        } else {
            let commonest: usize = 1 + random.below(PRODUCTS);
            format!("/product/{}", random.below(commonest))
        };
        millis += random.below(2 * SPAN_MILLIS / size.events + 1);
        let status: u32 = if random.below(10) == 0 { 304 } else { 200 };
        Visit { visitor: visitor.number, page, status, millis }.write(style, out)?;
    }
    Ok(())
}

struct Visit {
    visitor: usize,
    page: String,
    status: u32,
    /// Since the start of March 2025.
    millis: usize,
}

impl Visit {
    fn write(&self, style: Style, out: &mut impl Write) -> io::Result<()> {
        let Visit { visitor, page, status, millis } = self;
        let seconds: usize = millis / 1000;
        let day: usize = 1 + seconds / 86_400;
        let clock =
            format_args!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
        let time = format_args!("2025-03-{day:02}T{clock}.{:03}+01:00", millis % 1000);
        match style {
            Style::Access => {
                // 2001:db8::/32 is set aside for documentation.
                let traits: u64 = Random::new(*visitor as u64).word();
                let client = Ipv6Addr::from(0x2001_0db8 << 96 | u128::from(traits >> 16));
                let agent: &str = AGENTS[traits as usize % AGENTS.len()];
                let len: usize =
                    if *status == 200 { page.bytes().map(usize::from).sum() } else { 0 };
                writeln!(
                    out,
                    "{client} - - [{day:02}/Mar/2025:{clock} +0100] \"GET {page} HTTP/1.1\" \
                     {status} {len} \"https://shop.example/\" \"{agent}\""
                )
            }
            Style::Csv => writeln!(out, "{visitor},{page},{status},{time}"),
            Style::Jsonl => writeln!(
                out,
                r#"{{"timestamp":"{time}","level":"info","case":{visitor},"activity":"{page}","response":{{"status":{status}}}}}"#
            ),
            Style::Lines => {
                writeln!(
                    out,
                    "{time} INFO shop: visitor {visitor} asked for {page} and got {status}"
                )
            }
        }
    }
}
