//! An open file, whose first bytes can be looked at before it is read.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::compression::{Decompressed, PARQUET, foreign_kind};
use crate::error::MAX_LINE_LEN;
use crate::{Compression, Error, Layout, Options};

/// How much of a file detection looks at.
const HEAD_LEN: usize = 64 << 10;

type Tee<'a> = Box<dyn FnMut(&[u8]) -> io::Result<()> + Send + 'a>;

/// A plain, gzip, zstd, bzip2 or xz file, told by its content.
///
/// Reading it gives the decompressed bytes, unchanged. All members or frames are
/// read, and one that is damaged or cut short is an error.
///
/// ```
/// use event_log::{Format, Input, Options};
///
/// let input = Input::new("orders.csv.2", &b"order,state\n17,paid\n"[..])?;
/// assert_eq!(input.format(&Options::default()), Format::Csv);
/// # Ok::<(), event_log::Error>(())
/// ```
pub struct Input<'a> {
    name: String,
    head: Vec<u8>,
    /// How much of `head` has been read.
    head_read: usize,
    /// Whether `head` is the whole file. A terminal must not be asked again after its end.
    is_short: bool,
    rest: Decompressed<'a>,
    tees: Vec<Tee<'a>>,
    pub(crate) columns: Option<Columns>,
}

/// A quicker way to the columns of a table than through all of its bytes.
#[cfg_attr(not(feature = "parquet"), expect(dead_code, reason = "nothing reads a table"))]
pub(crate) enum Columns {
    File(File),
    #[cfg(feature = "parquet")]
    Arrow(Box<dyn arrow_array::RecordBatchReader + Send>),
}

impl<'a> Input<'a> {
    /// Opens the file at `path`, and reads its [head](Input::head).
    ///
    /// # Errors
    /// If it cannot be opened, or its [head](Input::head) cannot be read.
    pub fn open(path: impl AsRef<Path>) -> Result<Input<'a>, Error> {
        let name: String = path.as_ref().display().to_string();
        match File::open(path).and_then(|file| Ok((file.try_clone()?, file))) {
            Ok((again, file)) => Ok(Input::new(name, file)?.in_place(again)),
            Err(cause) => Err(Error::Io { file: name, cause }),
        }
    }

    /// Starts to read `file`. Its `name` is for messages, and for the extension.
    ///
    /// # Errors
    /// If its [head](Input::head) cannot be read.
    pub fn new(name: impl Into<String>, file: impl Read + Send + 'a) -> Result<Input<'a>, Error> {
        let name: String = name.into();
        match Decompressed::new(Box::new(file)) {
            Ok(bytes) => Input::start(name, bytes),
            Err(cause) => Err(Error::Io { file: name, cause }),
        }
    }

    /// Like [`Input::new`], but never decompresses: for bytes whose compression
    /// has been undone already, and which may still begin like a compressed file.
    ///
    /// # Errors
    /// If its [head](Input::head) cannot be read.
    pub fn plain(name: impl Into<String>, file: impl Read + Send + 'a) -> Result<Input<'a>, Error> {
        Input::start(name.into(), Decompressed::plain(Box::new(file)))
    }

    /// The rows of `batches`, which are read as those of a Parquet file are. It has no bytes to read.
    #[cfg(feature = "parquet")]
    pub fn arrow(
        name: impl Into<String>,
        batches: impl arrow_array::RecordBatchReader + Send + 'static,
    ) -> Input<'a> {
        struct NoBytes;

        impl Read for NoBytes {
            fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
                Err(io::Error::other("it is a table, and can only be read in the format parquet"))
            }
        }
        Input {
            name: name.into(),
            head: PARQUET.to_vec(),
            head_read: PARQUET.len(),
            is_short: false,
            rest: Decompressed::plain(Box::new(NoBytes)),
            tees: Vec::new(),
            columns: Some(Columns::Arrow(Box::new(batches))),
        }
    }

    /// Gives it the `file` that it is being read from. If that is a regular Parquet file, only the
    /// columns that are wanted are then read, and no byte passes through a [tee](Input::tee).
    /// Otherwise such a file is read into memory.
    #[must_use]
    pub fn in_place(mut self, file: File) -> Input<'a> {
        let is_regular = || file.metadata().is_ok_and(|metadata| metadata.is_file());
        if self.is_parquet() && self.compression() == Compression::Plain && is_regular() {
            self.columns = Some(Columns::File(file));
        }
        self
    }

    pub(crate) fn is_parquet(&self) -> bool {
        self.head.starts_with(PARQUET)
    }

    fn start(name: String, mut rest: Decompressed<'a>) -> Result<Input<'a>, Error> {
        let failed = |cause: io::Error| Error::Io { file: name.clone(), cause };
        let mut head: Vec<u8> = Vec::with_capacity(HEAD_LEN);
        // A log that was truncated under its writer begins with a hole of NULs.
        let is_short: bool = loop {
            let len: usize =
                rest.by_ref().take(HEAD_LEN as u64).read_to_end(&mut head).map_err(failed)?;
            let is_hole: bool = head[head.len() - len..].iter().take(HEAD_LEN / 2).all(|&b| b == 0);
            if len < HEAD_LEN || !is_hole || head.len() > MAX_LINE_LEN {
                break len < HEAD_LEN;
            }
        };
        Ok(Input { name, head, head_read: 0, is_short, rest, tees: Vec::new(), columns: None })
    }

    /// The file's name. O(1).
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How the file is compressed. O(1).
    pub fn compression(&self) -> Compression {
        self.rest.compression
    }

    /// The first decompressed bytes: at least 64 KiB, or all there are. Reading starts with them.
    /// O(1).
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// What the file is, if its head shows it to be something other than text: `a tar archive`,
    /// say. A [`Reader`](crate::Reader) refuses such a file, but for Parquet in that format. O(1).
    pub fn foreign_kind(&self) -> Option<&'static str> {
        foreign_kind(&self.head)
    }

    /// Whether bytes that are not compressed data followed the last gzip or bzip2 member,
    /// and were ignored. It is known once the file has been read to its end. O(1).
    pub fn has_trailing_bytes(&self) -> bool {
        self.rest.has_trailing_bytes()
    }

    /// The file's encoding and line end, judged by its head. Linear in the head.
    pub fn layout(&self, options: &Options) -> Layout {
        Layout::detect(&self.head, options.encoding)
    }

    /// Hands each decompressed byte to `copy` as it is read: once, and in order.
    /// An error from `copy` fails that read.
    #[must_use]
    pub fn tee(mut self, copy: impl FnMut(&[u8]) -> io::Result<()> + Send + 'a) -> Input<'a> {
        self.tees.push(Box::new(copy));
        self
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len: usize = if self.head_read < self.head.len() || self.is_short {
            let len: usize = (&self.head[self.head_read..]).read(buffer)?;
            self.head_read += len;
            len
        } else {
            self.rest.read(buffer)?
        };
        if len > 0 {
            self.tees.iter_mut().try_for_each(|copy| copy(&buffer[..len]))?;
        }
        Ok(len)
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input")
            .field("name", &self.name)
            .field("compression", &self.compression())
            .finish_non_exhaustive()
    }
}
