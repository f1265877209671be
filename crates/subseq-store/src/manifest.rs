//! What an archive says about itself: how its input was read, and the files it came from.

use event_log::{Encoding, Format, Layout, Options};

use crate::varint::{self, Cursor};

/// How an archive's input was read. It is the first section that is needed.
#[derive(Clone, Debug)]
pub struct Manifest {
    /// What one event is.
    pub format: Format,
    /// The options that the input was read with, the format among them.
    pub options: Options,
    /// What made the grammar. It is only ever shown.
    pub method: String,
    /// How many records were left out.
    pub skipped: u64,
}

impl Manifest {
    /// The version of the format that is written: for all but a log, the earliest that can hold it.
    pub(crate) fn version(&self) -> u32 {
        let has_code_page: bool = self.format == Format::Text
            && matches!(self.options.encoding, Some(Encoding::CodePage(_)));
        match self.format {
            format if format.is_log() => 3,
            format if format.has_residues() || has_code_page => 2,
            _ => 1,
        }
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        let Options { encoding, event, by, time, time_format, time_zone, .. } = &self.options;
        let encoding: Option<String> = encoding.map(|encoding| encoding.to_string());
        let mut bytes: Vec<u8> = Vec::new();
        varint::put_string(&mut bytes, self.format.name().as_bytes());
        varint::put_string(&mut bytes, self.method.as_bytes());
        varint::put(&mut bytes, self.skipped);
        for option in [&encoding, event, by, time, time_format, time_zone] {
            put_option(&mut bytes, option.as_deref());
        }
        if self.version() >= 2 {
            put_option(&mut bytes, self.options.fields.as_deref());
            varint::put(&mut bytes, self.options.no_header);
        }
        bytes
    }

    pub(crate) fn decode(bytes: &[u8], version: u32) -> Option<Manifest> {
        let mut cursor = Cursor::new(bytes);
        let format: Format = cursor.text()?.parse().ok()?;
        let method: String = cursor.text()?.to_owned();
        let skipped: u64 = cursor.number()?;
        let mut options = Options::default();
        let mut encoding: Option<String> = None;
        let Options { event, by, time, time_format, time_zone, .. } = &mut options;
        for option in [&mut encoding, event, by, time, time_format, time_zone] {
            *option = optional_text(&mut cursor)?;
        }
        if version >= 2 {
            (options.fields, options.no_header) = (optional_text(&mut cursor)?, cursor.flag()?);
        }
        options.format = Some(format);
        options.encoding = encoding.map(|label| label.parse()).transpose().ok()?;
        cursor.finish(Manifest { format, options, method, skipped })
    }
}

/// One of the files that were packed.
#[derive(Clone, Copy, Debug)]
pub struct File {
    /// Its length in bytes, decompressed.
    pub len: u64,
    /// Its lines in a log or in `fasta`, or else its symbols.
    pub items: u64,
    /// Its encoding and its line ends.
    pub layout: Layout,
    /// Whether a `text` began with a byte-order mark, which is no symbol.
    pub has_mark: bool,
}

impl File {
    pub(crate) fn encode_all(files: &[File]) -> Vec<u8> {
        let mut bytes: Vec<u8> = Vec::new();
        varint::put(&mut bytes, files.len() as u64);
        for file in files {
            varint::put(&mut bytes, file.len);
            varint::put(&mut bytes, file.items);
            varint::put_string(&mut bytes, file.layout.to_string().as_bytes());
            varint::put(&mut bytes, file.has_mark);
        }
        bytes
    }

    /// At least one file. Neither their lengths nor their items overflow when summed.
    pub(crate) fn decode_all(bytes: &[u8]) -> Option<Vec<File>> {
        let mut cursor = Cursor::new(bytes);
        let mut files: Vec<File> = Vec::new();
        let (mut all_len, mut all_items): (u64, u64) = (0, 0);
        for _ in 0..cursor.count().filter(|&count| count > 0)? {
            let (len, items) = (cursor.number()?, cursor.number()?);
            (all_len, all_items) = (all_len.checked_add(len)?, all_items.checked_add(items)?);
            let layout: Layout = cursor.text()?.parse().ok()?;
            files.push(File { len, items, layout, has_mark: cursor.flag()? });
        }
        cursor.finish(files)
    }
}

fn put_option(bytes: &mut Vec<u8>, option: Option<&str>) {
    varint::put(bytes, option.is_some());
    option.inspect(|value| varint::put_string(bytes, value.as_bytes()));
}

fn optional_text(cursor: &mut Cursor) -> Option<Option<String>> {
    Some(if cursor.flag()? { Some(cursor.text()?.to_owned()) } else { None })
}
