//! Several inputs, some plain and some packed, answer as one archive of them all does.

use std::io::Cursor;

use subseq_archive::{Archive, Format, Input, Options, Packer};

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
        // An archive does not say what its dates showed about the order of day and month in a later file.
        if found.is_error() && mixed().contents(options, 0).is_err() {
            continue;
        }
        assert_eq!(found, expected, "several inputs and their archive differ on {query:?}");
    }
}

fn pack(files: &[Case], options: &Options) -> Option<Archive> {
    let (mut packer, mut bytes): (Packer, Vec<u8>) = Default::default();
    packer.options = options.clone();
    packer.pack(files.iter().map(Case::input), &mut bytes).ok()?;
    Some(Archive::from_reader("archive", Cursor::new(bytes)).expect("it opens"))
}
