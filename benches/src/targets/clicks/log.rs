//! The click log, and the commands that pack and ask it.

use std::fs::{self, File};
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Instant;

use anyhow::Result;
use subseq_archive::Archive;
use tempfile::TempDir;

use crate::process::run;
use crate::report::Case;
use crate::settings::Settings;
use crate::timing::show_time;
use crate::workloads::clicks::{ARGUMENTS, Visits};

/// Three pages from each of these places in the order of their counts make a funnel.
pub(super) const RANKS: [(&str, usize); 3] = [("common", 0), ("middling", 100), ("rare", 1000)];
pub(super) const WITHIN: [&str; 2] = ["--within", "10m"];
pub(super) const WITHIN_MILLIS: u64 = 600_000;

/// The log as a file and as an archive, in a directory that lasts as long as this does.
pub(super) struct Clicks {
    pub(super) subseq: PathBuf,
    pub(super) visits: Visits,
    pub(super) events: usize,
    pub(super) plain: PathBuf,
    pub(super) archive: PathBuf,
    /// The pages, commonest first.
    pub(super) pages: Vec<String>,
    pub(super) directory: TempDir,
}

impl Clicks {
    pub(super) fn new(settings: &Settings) -> Result<Clicks> {
        let usual: usize = if settings.data.is_some() { 30_000_000 } else { 3_000_000 };
        let (directory, visits) =
            (tempfile::tempdir_in(fs::canonicalize(&settings.out)?)?, Visits::load(settings)?);
        let [plain, archive] = ["clicks.csv", "clicks.slp"].map(|name| directory.path().join(name));
        let (subseq, events) = (settings.subseq()?, settings.size(60_000, usual, 30_000_000));
        let mut file = BufWriter::new(File::create(&plain)?);
        visits.write(events, &mut file)?;
        file.into_inner()?.sync_all()?;
        let mut clicks =
            Clicks { subseq, visits, events, plain, archive, pages: Vec::new(), directory };
        run(clicks.pack(&mut Command::new(&clicks.subseq), &clicks.plain))?;
        let commonest = Archive::open(&clicks.archive)?.info(usize::MAX)?.commonest.into_iter();
        clicks.pages =
            commonest.map(|event| String::from_utf8(event.name)).collect::<Result<_, _>>()?;
        Ok(clicks)
    }

    /// Makes `command` pack `input` in the place of the archive.
    pub(super) fn pack<'a>(&self, command: &'a mut Command, input: &Path) -> &'a mut Command {
        command.arg("pack").arg(input).args(ARGUMENTS).args(["--force", "-o"]).arg(&self.archive)
    }

    /// Makes `command` ask `input` for the funnel of the pages from this `rank`.
    pub(super) fn funnel<'a>(
        &self,
        command: &'a mut Command,
        input: &Path,
        rank: usize,
    ) -> &'a mut Command {
        command.arg("funnel").arg(input).args(ARGUMENTS).args(&self.pages[rank..rank + 3])
    }

    /// The time on the middle line.
    pub(super) fn middle_time(&self) -> Result<String> {
        let (mut line, number): (Vec<u8>, u64) = (Vec::new(), self.events as u64 / 2);
        Archive::open(&self.archive)?.unpack_range(number..=number, &mut line)?;
        Ok(String::from_utf8(line)?.split(',').next().unwrap_or_default().to_owned())
    }

    /// The same pages, for SQL.
    pub(super) fn quoted(&self, rank: usize) -> Vec<String> {
        self.pages[rank..rank + 3].iter().map(|page| format!("'{page}'")).collect()
    }

    pub(super) fn case(&self, what: &str, ratio: f64, detail: String) -> Case {
        Case { name: format!("{} {}{what}", self.events, self.visits.name), ratio, detail }
    }

    pub(super) fn race_case(&self, what: &str, ours: f64, theirs: f64) -> Case {
        self.case(what, theirs / ours, format!("{} against {}", show_time(ours), show_time(theirs)))
    }
}

/// The seconds that `command` takes, and what it prints.
pub(super) fn timed(command: &mut Command) -> Result<(f64, Output)> {
    let began = Instant::now();
    run(command).map(|output| (began.elapsed().as_secs_f64(), output))
}
