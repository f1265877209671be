//! The commands that write files: `pack`, `unpack`, `import` and `export`.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::ensure;
use indicatif::HumanBytes;
use subseq_archive::{Archive, Error, Export, Import, OutputFile, Packed, Packer};

use crate::args::{ArchiveOutputArgs, ExportArgs, ImportArgs, PackArgs, UnpackArgs};
use crate::progress::Progress;
use crate::{escape, terminal};

pub(crate) fn pack(args: PackArgs) -> anyhow::Result<()> {
    let inputs: Vec<PathBuf> = terminal::files(args.inputs)?;
    let mut packer = Packer::default();
    packer.options = args.reading.into();
    packer.method = args.method;
    packer.events_only = args.events_only;
    packer.keep = args.keep;
    packer.memory = args.memory;
    write_archive(&args.archive, &inputs, |output| {
        let progress = Progress::reading("packing", &inputs);
        progress.show();
        packer.pack(inputs.iter().map(|path| progress.input(path)), output)
    })
}

pub(crate) fn import(args: ImportArgs) -> anyhow::Result<()> {
    let import = Import::new(&args.grammar);
    write_archive(&args.archive, import.paths(), |output| import.write(output))
}

pub(crate) fn unpack(args: UnpackArgs) -> anyhow::Result<()> {
    let archive: Archive = terminal::input(&args.archive).into_archive()?;
    let unpack = |output: &mut dyn Write| match args.range.clone() {
        Some(range) => archive.unpack_range(range, output),
        None => archive.unpack(output),
    };
    let total = || archive.original_len().ok().filter(|_| args.range.is_none());
    Ok(write_file(&args.output, args.force, std::slice::from_ref(&args.archive), |output| {
        if terminal::is_standard(&args.output) {
            return unpack(output);
        }
        let progress = Progress::new("unpacking", total);
        unpack(&mut BufWriter::with_capacity(1 << 18, progress.output(output)))
    })?)
}

pub(crate) fn export(args: ExportArgs) -> anyhow::Result<()> {
    ensure!(!terminal::is_standard(&args.output), "a grammar is two files, so -o cannot be -");
    let archive: Archive = terminal::input(&args.archive).into_archive()?;
    let Export { rules, start, names, .. } = archive.export(args.layout)?;
    let names: Option<Vec<u8>> = names.map(|names| {
        let mut lines: Vec<u8> = Vec::new();
        for name in names {
            escape::field(name.as_bytes(), &mut lines);
            lines.push(b'\n');
        }
        lines
    });
    let mut stem: PathBuf = args.output;
    if stem.extension().is_some_and(|end| end == "R" || end == "C") {
        stem.set_extension("");
    }
    // No file takes its name until all are written.
    let mut files: Vec<OutputFile> = Vec::new();
    for (extension, bytes) in [("R", Some(rules)), ("C", Some(start)), ("names", names)] {
        let Some(bytes) = bytes else { continue };
        let path: PathBuf = stem.with_added_extension(extension);
        let mut file: OutputFile = create(&path, args.force, std::slice::from_ref(&args.archive))?;
        file.write_all(&bytes).map_err(Error::Output)?;
        files.push(file);
    }
    Ok(files.into_iter().try_for_each(commit)?)
}

fn write_archive(
    args: &ArchiveOutputArgs,
    inputs: &[PathBuf],
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<Packed, Error>,
) -> anyhow::Result<()> {
    let is_to_screen: bool = terminal::is_standard(&args.output) && io::stdout().is_terminal();
    ensure!(!is_to_screen, "an archive is not written to a terminal; give -o a file");
    let began = Instant::now();
    let packed: Packed = write_file(&args.output, args.force, inputs, write)?;
    terminal::warn(&packed.warnings);
    if args.stats || io::stderr().is_terminal() {
        terminal::tell(&format_args!(
            "{}: {} of {} in {}, {:.2} s",
            args.output.display(),
            HumanBytes(packed.original_len),
            packed.format,
            HumanBytes(packed.archive_len),
            began.elapsed().as_secs_f64(),
        ));
    }
    Ok(())
}

/// Runs `write` on standard output, or on a file that appears only if it succeeds.
fn write_file<T>(
    path: &Path,
    force: bool,
    inputs: &[PathBuf],
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Error>,
) -> Result<T, Error> {
    if terminal::is_standard(path) {
        terminal::check_output(inputs)?;
        return write(&mut io::stdout());
    }
    let mut file: OutputFile = create(path, force, inputs)?;
    let written: T = write(&mut file)?;
    commit(file).map(|()| written)
}

fn create(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<OutputFile, Error> {
    #[cfg(unix)]
    crate::interrupt::watch();
    OutputFile::create(path, force, inputs)
}

fn commit(file: OutputFile) -> Result<(), Error> {
    #[cfg(unix)]
    crate::interrupt::check();
    file.commit()
}
