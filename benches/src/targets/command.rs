//! The whole `subseq count` process against `zstd -dc` alone: `cli-count`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Result;

use crate::process::{is_installed, run};
use crate::report::{Case, Goal, Row};
use crate::rivals::scan;
use crate::settings::Settings;
use crate::timing::{race, show_time};
use crate::workloads::texts::{Kind, Text};

pub(super) fn measure(settings: &Settings) -> Result<Vec<Row>> {
    if !settings.wants("cli-count") || !is_installed("zstd", "cli-count") {
        return Ok(Vec::new());
    }
    let (subseq, directory) = (settings.subseq()?, tempfile::tempdir()?);
    let mut cases: Vec<Case> = Vec::new();
    for kind in [Kind::LargeHistory, Kind::Genomes] {
        // The start of a process would outweigh a shorter text.
        let text = Text::load_share(settings, kind, 1)?;
        let [plain, archive, zst]: [PathBuf; 3] = ["txt", "slp", "zst"]
            .map(|extension| directory.path().join(format!("{kind:?}.{extension}")));
        fs::write(&plain, &text.bytes)?;
        fs::write(&zst, text.zstd(3)?)?;
        run(Command::new(&subseq)
            .args(["pack", "--format", "bytes", "-o"])
            .args([&archive, &plain]))?;
        fs::remove_file(plain)?;

        for pattern in kind.patterns() {
            let expected = scan::windows(&text.bytes, pattern.as_bytes()).count() as u64;
            // zstd gives no count, but it checks the length of what it writes.
            let mut theirs = || unzstd(&zst).map(|()| expected);
            let mut ours = || count(&subseq, &archive, pattern);
            let [ours, theirs] = race(settings, &expected, [&mut ours, &mut theirs])?;
            let detail: String = format!("{} against {}", show_time(ours), show_time(theirs));
            let name: String = format!("{} {pattern:.10}", text.name);
            cases.push(Case { name, ratio: theirs / ours, detail });
        }
    }
    Ok(vec![Row::new("cli-count", "zstd -dc", &[Goal::EachAtLeast(15.0)], cases)])
}

fn count(subseq: &Path, archive: &Path, pattern: &str) -> Result<u64> {
    let printed: Vec<u8> = run(Command::new(subseq).arg("count").arg(archive).arg(pattern))?.stdout;
    Ok(str::from_utf8(&printed)?.trim().parse()?)
}

fn unzstd(file: &Path) -> Result<()> {
    run(Command::new("zstd").args(["-dc", "--long=27"]).arg(file).stdout(Stdio::null())).map(drop)
}
