//! The inputs of a query as one text or log, opened one at a time.

use std::cell::OnceCell;
use std::{iter, vec};

use event_log::{Format, Options, Reader};
use slp::{RuleId, Slp, SlpBuilder, Symbol};
use subseq_store::Coding;

use crate::archive::rules;
use crate::batch::Field;
use crate::input::OpenedFile;
use crate::input::symbols::Files;
use crate::{Archive, Error, Input, Warning};

/// One input, and where its events are to be had.
pub(crate) enum Member {
    Plain(Box<event_log::Input<'static>>),
    /// An archive that holds the events.
    Stored(Archive),
    /// An archive whose original must be read again.
    Reread(Archive),
}

/// Inputs, and how all are read. As an iterator it opens each, and passes over the empty ones.
pub(crate) struct Inputs {
    /// The name of the first input that is not empty, which decides the format and the options.
    pub(crate) name: String,
    pub(crate) format: Format,
    pub(crate) options: Options,
    /// Whether all the inputs are empty.
    pub(crate) is_empty: bool,
    /// Whether none of the inputs is a pipe, or the like, that may keep its reader waiting.
    pub(crate) is_on_disk: bool,
    /// The fields that are needed besides the event, the key and the time.
    pub(crate) fields: Vec<Field>,
    /// The options as the user gave them.
    user_options: Options,
    /// The user's options laid over those of the first input, if that is an archive, with no defaults filled in.
    merged_options: Options,
    first: Option<Member>,
    rest: vec::IntoIter<Input>,
}

/// Keeps archives open while their originals are read.
pub(crate) struct OpenArchives(Vec<OnceCell<Archive>>);

impl Inputs {
    pub(crate) fn open(
        input: Input,
        user_options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Result<Inputs, Error> {
        let mut rest: vec::IntoIter<Input> = input.into_files(warnings)?.into_iter();
        let is_on_disk: bool = rest.as_slice().iter().all(|input| input.try_clone().is_some());
        let mut opened: OpenedFile = rest.next().ok_or(Error::NoInput)?.open_for_search()?;
        if is_empty(&opened)? {
            opened = next_with_content(&mut rest)?.unwrap_or(opened);
        }
        let is_empty: bool = is_empty(&opened)?;
        let merged_options: Options = match &opened {
            OpenedFile::Plain { .. } => user_options.clone(),
            OpenedFile::Archive(archive) => archive.merge_options(user_options),
        };
        let mut settle = |file: &event_log::Input<'_>| -> (String, Format, Options) {
            let options: Options = file.settle(&merged_options);
            warnings.extend(Warning::of_format(file, &merged_options));
            warnings.extend(Warning::of_encoding(file, &options));
            (file.name().to_owned(), file.format(&merged_options), options)
        };
        let ((name, format, options), first) = match opened {
            OpenedFile::Plain { file, .. } => (settle(&file), Member::Plain(file)),
            OpenedFile::Archive(archive) if archive.is_packed_as(&merged_options)? => {
                let format: Format = merged_options.format.unwrap_or(archive.format());
                (
                    (archive.name().to_owned(), format, merged_options.clone()),
                    Member::Stored(archive),
                )
            }
            OpenedFile::Archive(archive) => {
                let settled = settle(&archive.originals()?.next().ok_or(Error::NoInput)??);
                (settled, Member::Reread(archive))
            }
        };
        let (user_options, first) = (user_options.clone(), Some(first));
        Ok(Inputs {
            name,
            format,
            options,
            is_empty,
            is_on_disk,
            fields: Vec::new(),
            user_options,
            merged_options,
            first,
            rest,
        })
    }

    /// From now on, an archive that has not kept all these `fields` is read from its source.
    pub(crate) fn need_fields(&mut self, fields: &[Field]) -> Result<(), Error> {
        self.fields = fields.to_vec();
        self.first = match self.first.take() {
            Some(Member::Stored(archive)) => Some(self.stored_or_reread(archive)?),
            other => other,
        };
        Ok(())
    }

    /// For an `archive` that was packed with the right options.
    fn stored_or_reread(&self, archive: Archive) -> Result<Member, Error> {
        if self.fields.is_empty() {
            return Ok(Member::Stored(archive));
        }
        match Field::find_all(&self.fields, &archive.store)? {
            Ok(_) => Ok(Member::Stored(archive)),
            Err(_) if archive.store.has_original() => Ok(Member::Reread(archive)),
            Err(field) => Err(field.not_kept(&archive.store)),
        }
    }

    /// Whether there is no input after the first.
    pub(crate) fn is_single(&self) -> bool {
        self.rest.len() == 0
    }

    /// The archive that holds all the events, if one does.
    pub(crate) fn sole_archive(&self) -> Option<&Archive> {
        match &self.first {
            Some(Member::Stored(archive)) if self.is_single() => Some(archive),
            _ => None,
        }
    }

    /// Whether some events may be had from an archive, with no need for its original.
    pub(crate) fn may_be_stored(&self) -> bool {
        match self.first {
            Some(Member::Stored(_)) => true,
            _ => self.rest.as_slice().iter().any(Input::is_archive),
        }
    }

    /// The same inputs once more, if the first is an archive and all can be read twice.
    fn try_clone(&self) -> Option<Inputs> {
        let Some(Member::Stored(first)) = &self.first else { return None };
        let rest: Option<Vec<Input>> = self.rest.as_slice().iter().map(Input::try_clone).collect();
        Some(Inputs {
            name: self.name.clone(),
            options: self.options.clone(),
            fields: self.fields.clone(),
            user_options: self.user_options.clone(),
            merged_options: self.merged_options.clone(),
            first: Some(Member::Stored(first.clone())),
            rest: rest?.into_iter(),
            ..*self
        })
    }

    /// Whether every input is an archive that holds its events and passes `test`, in order.
    /// An input that fails to open does not pass; its error comes when it is read.
    pub(crate) fn all_stored(&mut self, mut test: impl FnMut(&Archive) -> bool) -> bool {
        /// So many archives stay open, with what the test has read of them.
        const KEPT_OPEN: usize = 64;

        if !matches!(&self.first, Some(Member::Stored(first)) if test(first)) {
            return false;
        }
        (0..self.rest.len()).all(|place| {
            let Some(Ok(opened)) =
                self.rest.as_slice()[place].try_clone().map(Input::open_for_search)
            else {
                return false;
            };
            if is_empty(&opened).unwrap_or(false) {
                return true;
            }
            let Ok(Member::Stored(archive)) = self.member(opened) else { return false };
            if place < KEPT_OPEN {
                self.rest.as_mut_slice()[place] = Input::from(&archive);
            }
            test(&archive)
        })
    }

    /// One grammar for a text that is all in archives, made from theirs. O(n).
    ///
    /// `None` if some input must be read, or a character may be split between two.
    pub(crate) fn joined_grammar(&self) -> Result<Option<Slp>, Error> {
        let Some(mut inputs) = self.try_clone() else { return Ok(None) };
        let too_large = |cause: slp::Error| Error::grammar(&self.name)(cause.into());
        let (mut builder, mut start): (SlpBuilder, Vec<RuleId>) = Default::default();
        while let Some(member) = inputs.next() {
            let Member::Stored(archive) = member? else { return Ok(None) };
            let grammar: &Slp = archive.grammar()?;
            let last: Option<Symbol> = grammar.get(grammar.len().saturating_sub(1));
            if inputs.rest.len() > 0 && last.is_some_and(|symbol| !Coding::is_whole(symbol)) {
                return Ok(None);
            }
            start.extend(
                rules::copy(grammar, &mut builder, SlpBuilder::terminal).map_err(too_large)?,
            );
        }
        builder.finish(start).map(Some).map_err(too_large)
    }

    /// A place for each archive that [`Inputs::files`] opens, which must outlive its readers.
    pub(crate) fn open_archives(&self) -> OpenArchives {
        OpenArchives(iter::repeat_with(OnceCell::new).take(1 + self.rest.len()).collect())
    }

    /// The plain files, and the originals of the archives.
    pub(crate) fn files(self, open: &OpenArchives) -> Files<'_> {
        Box::new(self.zip(&open.0).enumerate().flat_map(|(others, (member, cell))| {
            member
                .and_then(|member| member.files(cell, others))
                .unwrap_or_else(|error| Box::new(iter::once(Err(error))))
        }))
    }

    /// Where the events of a later input are to be had.
    fn member(&self, opened: OpenedFile) -> Result<Member, Error> {
        let archive: Archive = match opened {
            OpenedFile::Plain { file, .. } => return Ok(Member::Plain(file)),
            OpenedFile::Archive(archive) => archive,
        };
        if archive.is_packed_as(&self.options)? {
            return self.stored_or_reread(archive);
        }
        let theirs: Options = archive.merge_options(&self.user_options);
        if theirs == self.merged_options {
            return Ok(Member::Reread(archive));
        }
        match difference(&with_defaults(&theirs)?, &with_defaults(&self.options)?) {
            None => Ok(Member::Reread(archive)),
            Some(option) => Err(Error::OtherOptions {
                file: archive.name().to_owned(),
                first: self.name.clone(),
                option,
            }),
        }
    }
}

impl Iterator for Inputs {
    type Item = Result<Member, Error>;

    fn next(&mut self) -> Option<Result<Member, Error>> {
        if let Some(first) = self.first.take() {
            return Some(Ok(first));
        }
        let opened: Result<OpenedFile, Error> = next_with_content(&mut self.rest).transpose()?;
        Some(opened.and_then(|opened| self.member(opened)))
    }
}

impl Member {
    /// Its file, or the originals of its archive, which `cell` then holds beside so many `others`.
    pub(crate) fn files(self, cell: &OnceCell<Archive>, others: usize) -> Result<Files<'_>, Error> {
        Ok(match self {
            Member::Plain(file) => Box::new(iter::once(Ok(*file))),
            Member::Stored(archive) | Member::Reread(archive) => {
                let archive: Archive = archive.kept_beside(others)?;
                Box::new(cell.get_or_init(|| archive).originals()?)
            }
        })
    }
}

fn is_empty(opened: &OpenedFile) -> Result<bool, Error> {
    Ok(match opened {
        OpenedFile::Plain { file, .. } => file.head().is_empty(),
        OpenedFile::Archive(archive) => {
            archive.store.string_len()? == 0 && archive.original_len()? == 0
        }
    })
}

fn next_with_content(inputs: &mut vec::IntoIter<Input>) -> Result<Option<OpenedFile>, Error> {
    for input in inputs {
        let opened: OpenedFile = input.open_for_search()?;
        if !is_empty(&opened)? {
            return Ok(Some(opened));
        }
    }
    Ok(None)
}

fn with_defaults(options: &Options) -> Result<Options, Error> {
    Ok(match options.format {
        Some(format) if format.is_log() => Reader::new(format, options)?.options().clone(),
        _ => options.clone(),
    })
}

/// The first option in which they differ.
fn difference(a: &Options, b: &Options) -> Option<&'static str> {
    let differences = [
        ("--format", a.format != b.format),
        ("--fields", a.fields != b.fields),
        ("--no-header", a.no_header != b.no_header),
        ("--event", a.event != b.event),
        ("--by", a.by != b.by),
        ("--time", a.time != b.time),
        ("--time-format", a.time_format != b.time_format),
        ("--time-zone", a.time_zone != b.time_zone),
        ("--encoding", a.encoding != b.encoding),
    ];
    differences.into_iter().find_map(|(option, differs)| differs.then_some(option))
}
