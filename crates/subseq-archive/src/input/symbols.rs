//! Plain files of `text`, `bytes`, `fasta` or `fastq`, as one stream of symbols.

use event_log::{Format, Options};

use crate::input::residues::{self, Piece};
use crate::input::text::{self, SymbolRun, TextReader};
use crate::{Error, Warning};

/// The files of one text or log.
pub(crate) type Files<'a> = Box<dyn Iterator<Item = Result<event_log::Input<'a>, Error>> + 'a>;

/// What comes next in a stream.
#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    /// The symbols from here on belong to this key.
    Key(&'a str),
    Run(SymbolRun<'a>),
}

pub(crate) struct Stream<'a> {
    files: Files<'a>,
    pub(crate) format: Format,
    /// `None` where there are residues.
    reader: Option<TextReader>,
}

impl<'a> Stream<'a> {
    /// `name` is that of the first of `files`.
    pub(crate) fn new(
        name: &str,
        format: Format,
        options: &Options,
        files: Files<'a>,
    ) -> Result<Stream<'a>, Error> {
        text::refuse_log_options(name, format, options)?;
        let reader = (!format.has_residues()).then(|| TextReader::new(name, format, options));
        Ok(Stream { files, format, reader: reader.transpose()? })
    }

    pub(crate) fn has_keys(&self) -> bool {
        self.reader.is_none()
    }

    /// Hands all of it to `take`, in bounded memory.
    pub(crate) fn read<E: From<Error>>(
        mut self,
        warnings: &mut Vec<Warning>,
        mut take: impl FnMut(Item<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        if let Some(reader) = self.reader {
            return reader.read_all(self.files, warnings, &mut |run| take(Item::Run(run)));
        }
        let mut take = |piece: Piece<'_>| match piece {
            Piece::Record(name) => take(Item::Key(name)),
            Piece::Residues(residues) => take(Item::Run(SymbolRun::Bytes(residues))),
            Piece::Other(_) => Ok(()),
        };
        self.files
            .try_for_each(|file| residues::read(self.format, file?, warnings, &mut take).map(drop))
    }
}
