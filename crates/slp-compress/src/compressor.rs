//! The one front for all methods.

use std::fmt;

use slp::{Slp, Symbol};

use crate::alphabet::Alphabet;
use crate::{Error, Method, repair};

/// Compresses a string that arrives a piece at a time.
///
/// ```
/// use slp_compress::{Compressor, Method};
///
/// let mut compressor = Compressor::new(Method::Auto);
/// compressor.push_bytes(b"abra")?;
/// compressor.push(&[1_000_000, 97])?;
/// let grammar = compressor.finish()?;
/// assert!(grammar.symbols(..).eq([97, 98, 114, 97, 1_000_000, 97]));
/// # Ok::<(), slp_compress::Error>(())
/// ```
pub struct Compressor {
    method: Method,
    len: u64,
    alphabet: Alphabet,
    text: Vec<u32>,
}

impl Compressor {
    /// A compressor that has seen no symbols.
    pub fn new(method: Method) -> Compressor {
        Compressor { method, len: 0, alphabet: Alphabet::default(), text: Vec::new() }
    }

    /// Appends `symbols` to the string.
    ///
    /// # Errors
    /// If a limit is passed.
    pub fn push(&mut self, symbols: &[Symbol]) -> Result<(), Error> {
        self.push_any(symbols)
    }

    /// Appends `bytes` to the string, each as one symbol.
    ///
    /// # Errors
    /// If a limit is passed.
    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.push_any(bytes)
    }

    /// The grammar of all that was pushed.
    ///
    /// # Errors
    /// If a limit is passed.
    pub fn finish(self) -> Result<Slp, Error> {
        repair::compress(self.text, self.alphabet)
    }

    fn push_any<T: Copy + Into<Symbol>>(&mut self, symbols: &[T]) -> Result<(), Error> {
        self.len += symbols.len() as u64;
        let limit: u64 = Method::RePair.max_len();
        if self.len > limit {
            return Err(Error::TooLong { method: self.method, limit });
        }
        self.text.extend(symbols.iter().map(|&symbol| self.alphabet.number(symbol.into())));
        Ok(())
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Compressor { method, len, .. } = self;
        f.debug_struct("Compressor")
            .field("method", method)
            .field("len", len)
            .finish_non_exhaustive()
    }
}

/// The grammar of `symbols`.
///
/// # Errors
/// If a limit is passed.
pub fn compress(symbols: &[Symbol], method: Method) -> Result<Slp, Error> {
    let mut compressor = Compressor::new(method);
    compressor.push(symbols)?;
    compressor.finish()
}

/// The grammar of `bytes`, each of which is one symbol.
///
/// # Errors
/// If a limit is passed.
pub fn compress_bytes(bytes: &[u8], method: Method) -> Result<Slp, Error> {
    let mut compressor = Compressor::new(method);
    compressor.push_bytes(bytes)?;
    compressor.finish()
}
