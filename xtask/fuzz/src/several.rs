//! Several inputs, some plain and some packed, answer as one archive of them all does.

use std::io::Cursor;

use subseq_archive::event_log::{self, Reader, Record};
use subseq_archive::{Archive, Format, Input, Options, Packer, Time};

use crate::case::Case;
use crate::compression::{self, Content};
use crate::formats;

/// What stands between the files of a case.
pub(crate) const SEPARATOR: u8 = 0x0c;

/// The first byte chooses the format, and the bits of the second which of the files are packed.
pub(crate) fn check(bytes: &[u8]) {
    let [format, packed, case @ ..] = bytes else { return };
    let format: Format = Format::ALL[usize::from(*format) % Format::ALL.len()];
    let Some(case) = Case::parse(Some(format), case).filter(|_| format != Format::Parquet) else {
        return;
    };
    let with_file = |file: &[u8]| Case {
        name: case.name.clone(),
        options: case.options.clone(),
        file: file.to_vec(),
    };
    let files: Vec<Case> = case.file.splitn(4, |&byte| byte == SEPARATOR).map(with_file).collect();
    let is_unfit = |file: &Case| {
        let content: Content = compression::content(&file.file[..]);
        content == Content::TooLong || formats::is_like_archive(file, &content)
    };
    if files.iter().any(is_unfit) {
        return;
    }
    let Some(whole) = pack(&files, &case.options) else { return };
    // The first file settles what the options leave open, for the others too.
    let options: &Options = whole.options();
    // An archive's times stand as they were packed. Only those with no year are read again in their context.
    let may_lack_years: bool = format == Format::Syslog || options.time_format.is_some();
    let apart: Option<Vec<_>> = files.chunks(1).map(|file| times(file, options)).collect();
    if format.is_log()
        && !may_lack_years
        && apart.map(|apart| apart.concat()) != times(&files, options)
    {
        return;
    }
    let archives: Vec<Option<Archive>> = (files.chunks(1).enumerate())
        .map(|(number, file)| (packed >> number & 1 == 1).then(|| pack(file, options))?)
        .collect();
    let mixed = || -> Input {
        let input = |(file, archive): (&Case, &Option<Archive>)| {
            archive.as_ref().map_or_else(|| file.input(), Input::from)
        };
        files.iter().zip(&archives).map(input).collect()
    };
    for mut query in [formats::any_two_events(), formats::commonest_events(&whole, &case)] {
        query.memory = case.memory();
        let expected = formats::answers(&query, || Input::from(&whole), options);
        let found = formats::answers(&query, mixed, options);
        assert_eq!(found, expected, "several inputs and their archive differ on {query:?}");
    }
}

/// The times of the records of `files`, read as one log.
fn times(files: &[Case], options: &Options) -> Option<Vec<Option<Time>>> {
    let (mut reader, mut times) = (Reader::new(options.format?, options).ok()?, Vec::new());
    for file in files {
        let take = |record: Record<'_>| -> Result<(), event_log::Error> {
            times.push(record.time);
            Ok(())
        };
        reader.read(event_log::Input::new(&file.name, &file.file[..]).ok()?, take).ok()?;
    }
    Some(times)
}

fn pack(files: &[Case], options: &Options) -> Option<Archive> {
    let (mut packer, mut bytes): (Packer, Vec<u8>) = Default::default();
    packer.options = options.clone();
    packer.pack(files.iter().map(Case::input), &mut bytes).ok()?;
    Some(Archive::from_reader("archive", Cursor::new(bytes)).expect("it opens"))
}
