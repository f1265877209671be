//! Grammars from other tools, and for them.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use event_log::{Format, Options};
use slp::{RuleId, Slp, SlpBuilder, Symbol};
use slp_file::repair::{self, Files, Layout};
use subseq_store::log::{self, Log};
use subseq_store::{Coding, Manifest, Writer};

use crate::archive::rules;
use crate::{Archive, Error, Input, Packed, Packer, pack};

/// The files of a grammar that another tool made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    /// `NAME.Z`, or else `NAME.R` and `NAME.C`.
    paths: Vec<PathBuf>,
}

impl Import {
    /// The grammar at `path`: Re-Pair's `NAME.R` and `NAME.C`, given by either or
    /// by `NAME` alone, or else a file from Unix `compress`.
    pub fn new(path: impl AsRef<Path>) -> Import {
        let path: &Path = path.as_ref();
        let beside = |stem: &Path| ["R", "C"].map(|end| stem.with_added_extension(end)).to_vec();
        let paths: Vec<PathBuf> = match path.extension().and_then(|end| end.to_str()) {
            Some("R" | "C") => beside(&path.with_extension("")),
            Some("Z") => vec![path.to_owned()],
            _ if path.with_added_extension("R").exists() => beside(path),
            _ => vec![path.to_owned()],
        };
        Import { paths }
    }

    /// The files that will be read.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Writes the grammar as a `bytes` archive, without expanding it. O(n).
    ///
    /// # Errors
    /// If the files are not a grammar over bytes, or `output` fails.
    pub fn write(&self, mut output: impl Write + Send) -> Result<Packed, Error> {
        let name: String = self.paths[0].display().to_string();
        let read = |path: &Path| fs::read(path).map_err(Error::io(&path.display().to_string()));
        let (method, grammar) = match &self.paths[..] {
            [rules, start] => ("imported", repair::read(&read(rules)?, &read(start)?)),
            _ => ("imported lzw", slp_file::lzw::read(&read_lzw(&self.paths[0], &name)?)),
        };
        let grammar: Slp = grammar.map_err(Error::grammar(&name))?;
        if let Some(&symbol) = grammar.terminals().iter().find(|&&symbol| symbol > 0xff) {
            return Err(Error::NotBytes { file: name, symbol });
        }
        let mut options = Options::default();
        options.format = Some(Format::Bytes);
        let manifest =
            Manifest { format: Format::Bytes, options, method: method.into(), skipped: 0 };
        let (len, layout) = (grammar.len(), "UTF-8 LF".parse()?);
        let file = subseq_store::File { len, items: len, layout, has_mark: false };
        pack::write_rest(&grammar, &manifest, &[file], Writer::new(&mut output))
    }
}

/// The bytes of a `.Z` file. Any other file is refused before it is read whole.
fn read_lzw(path: &Path, name: &str) -> Result<Vec<u8>, Error> {
    let mut file: File = File::open(path).map_err(Error::io(name))?;
    let mut bytes: Vec<u8> = Vec::new();
    (&file).take(2).read_to_end(&mut bytes).map_err(Error::io(name))?;
    if bytes != [0x1f, 0x9d] {
        return Err(Error::NotAGrammar { file: name.to_owned() });
    }
    file.read_to_end(&mut bytes).map_err(Error::io(name))?;
    Ok(bytes)
}

/// An archive's grammar, as the files of Re-Pair.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Export {
    /// The content of `NAME.R`.
    pub rules: Vec<u8>,
    /// The content of `NAME.C`.
    pub start: Vec<u8>,
    /// For a log, the name of each symbol from 0. The next symbol is the barrier after a key.
    pub names: Option<Vec<String>>,
}

impl Archive {
    /// The grammar, for other tools: of a text's original bytes, or of a log's events.
    ///
    /// With no `layout`, a text's is mapped and a log's is not. O(n), except that a text packed
    /// from files in different encodings, or with several marks, is compressed again.
    ///
    /// # Errors
    /// If the archive is damaged, or a log has too many names for the mapped layout.
    pub fn export(&self, layout: Option<Layout>) -> Result<Export, Error> {
        let (grammar, names, usual) = if log::has_log(self.format()) {
            let names: Vec<String> = self.store.names()?.iter().map(str::to_owned).collect();
            (Cow::Borrowed(self.grammar()?), Some(names), Layout::Unmapped)
        } else {
            (self.grammar_of_bytes().map_err(Error::downcast_io)?, None, Layout::Mapped)
        };
        let Files { rules, start, .. } = repair::write(&grammar, layout.unwrap_or(usual))
            .map_err(Error::grammar(self.name()))?;
        Ok(Export { rules, start, names })
    }

    fn grammar_of_bytes(&self) -> Result<Cow<'_, Slp>, Error> {
        let grammar: &Slp = self.grammar()?;
        match self.store.files()?[..] {
            _ if self.format() == Format::Bytes => Ok(Cow::Borrowed(grammar)),
            [file] => spell_out(grammar, Coding::of(Format::Text, file.layout), file.has_mark)
                .map(Cow::Owned)
                .map_err(|cause| Error::grammar(self.name())(cause.into())),
            _ => {
                let mut packer = Packer::default();
                packer.options.format = Some(Format::Bytes);
                let (archive, _) = packer
                    .pack_temporary(self.name(), |out| packer.pack([Input::from(self)], out))?;
                Ok(Cow::Owned(archive.grammar()?.clone()))
            }
        }
    }
}

/// The same grammar with a rule for the bytes of each character in the place of its terminal.
fn spell_out(grammar: &Slp, coding: Coding, has_mark: bool) -> Result<Slp, slp::Error> {
    let mut builder = SlpBuilder::new();
    let spell = |builder: &mut SlpBuilder, symbol: Symbol| -> Result<RuleId, slp::Error> {
        let bytes: Vec<u8> = coding.encode_all([symbol]);
        bytes[1..].iter().try_fold(builder.terminal(bytes[0].into())?, |left, &byte| {
            let right: RuleId = builder.terminal(byte.into())?;
            builder.pair(left, right)
        })
    };
    let mark: Option<RuleId> = has_mark.then(|| spell(&mut builder, Coding::MARK)).transpose()?;
    let start: Vec<RuleId> = rules::copy(grammar, &mut builder, spell)?;
    builder.finish(mark.into_iter().chain(start))
}
