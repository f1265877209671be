//! The inputs that a run starts from.

use std::path::{Path, PathBuf};
use std::{fs, io};

use subseq_archive::Format;

use crate::case::Case;
use crate::target::Target;
use crate::{archives, several};

const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");

pub(crate) fn write(target: Target, folder: &Path) -> io::Result<()> {
    let mut seeds: Vec<Vec<u8>> = Vec::new();
    match target {
        Target::Archive => seeds = sound_archives()?,
        Target::ForgedArchive => {
            seeds.extend(sound_archives()?.iter().map(|a| archives::recipe(a)))
        }
        Target::Detect => {
            for other in Target::formats().map(Target::Format).chain([target]) {
                seeds.extend(read(&kept(other)?)?);
            }
        }
        Target::Several => {
            for (number, &format) in
                Format::ALL.iter().enumerate().filter(|(_, format)| **format != Format::Parquet)
            {
                for seed in read(&kept(Target::Format(format))?)? {
                    let file: &[u8] =
                        seed.splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
                    let twice = |packed: u8| {
                        [&[number as u8, packed][..], &seed, &[several::SEPARATOR], file].concat()
                    };
                    seeds.extend([1, 2, 3].map(twice));
                }
            }
        }
        Target::Format(format) => {
            packed(format)?;
            seeds = read(&kept(target)?)?;
        }
        _ => seeds = read(&kept(target)?)?,
    }
    fs::create_dir_all(folder)?;
    let write = |(number, seed)| fs::write(folder.join(format!("seed-{number}")), seed);
    seeds.iter().enumerate().try_for_each(write)
}

/// The archives of every format's seeds, and those of earlier releases.
fn sound_archives() -> io::Result<Vec<Vec<u8>>> {
    let mut archives: Vec<Vec<u8>> = Vec::new();
    for format in Target::formats() {
        archives.extend(packed(format)?);
    }
    let fixtures = Path::new(PACKAGE).join("../../crates/subseq-archive/tests/fixtures");
    for version in list(&fixtures)?.iter().filter(|path| path.is_dir()) {
        archives.extend(read(&list(version)?)?);
    }
    Ok(archives)
}

/// The archives of a format's seeds. One that does not pack would test little, and is reported.
fn packed(format: Format) -> io::Result<Vec<Vec<u8>>> {
    let mut archives: Vec<Vec<u8>> = Vec::new();
    for path in kept(Target::Format(format))? {
        match Case::parse(Some(format), &fs::read(&path)?).map(|case| case.pack()) {
            Some(Ok(archive)) => archives.push(archive),
            Some(Err(error)) => eprintln!("warning: {} does not pack: {error}", path.display()),
            None => eprintln!("warning: {} has malformed settings", path.display()),
        }
    }
    Ok(archives)
}

/// The seeds of `target` that are in the repository.
fn kept(target: Target) -> io::Result<Vec<PathBuf>> {
    list(&Path::new(PACKAGE).join("seeds").join(target.name()))
}

fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let named = |cause: io::Error| io::Error::other(format!("{}: {cause}", folder.display()));
    let entries = fs::read_dir(folder).map_err(named)?.map(|entry| Ok(entry?.path()));
    let mut paths: Vec<PathBuf> = entries.collect::<io::Result<_>>()?;
    paths.sort();
    Ok(paths)
}

fn read(paths: &[PathBuf]) -> io::Result<Vec<Vec<u8>>> {
    paths.iter().map(fs::read).collect()
}
