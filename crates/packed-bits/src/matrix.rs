//! A flat, row-major matrix of bits.

use std::fmt;
use std::ops::Range;

use crate::{Block, Error, Transposer, row};

/// A matrix of bits in one allocation, each row padded to whole words.
///
/// Rows are [bit rows](crate::row). The padding starts as zeros. It can be
/// written through [`row_mut`](Self::row_mut), and has no effect on any method
/// that speaks of columns, nor on equality.
///
/// ```
/// use packed_bits::BitMatrix;
///
/// let mut matrix = BitMatrix::new(3, 100)?;
/// matrix.set(0, 70, true);
/// matrix.union_rows(2, 0);
/// assert!(matrix.transpose()?.ones(70).eq([0, 2]));
/// # Ok::<(), packed_bits::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct BitMatrix {
    words: Vec<u64>,
    rows: usize,
    columns: usize,
    /// The words in a row.
    stride: usize,
}

impl BitMatrix {
    /// A matrix of zeros. O(1) a word.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn new(rows: usize, columns: usize) -> Result<BitMatrix, Error> {
        let out_of_memory = || Error::OutOfMemory { rows, columns };
        let len: usize = rows.checked_mul(columns.div_ceil(64)).ok_or_else(out_of_memory)?;
        let mut words: Vec<u64> = Vec::new();
        words.try_reserve_exact(len).map_err(|_| out_of_memory())?;
        words.resize(len, 0);
        BitMatrix::from_words(rows, columns, words)
    }

    /// A matrix of rows that are already packed, `columns.div_ceil(64)` words each. O(1).
    ///
    /// # Errors
    /// If `words` has any other length.
    pub fn from_words(rows: usize, columns: usize, words: Vec<u64>) -> Result<BitMatrix, Error> {
        let stride: usize = columns.div_ceil(64);
        if rows.checked_mul(stride) != Some(words.len()) {
            return Err(Error::WordCount { words: words.len(), rows, columns });
        }
        Ok(BitMatrix { words, rows, columns, stride })
    }

    /// How many rows there are. O(1).
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// How many bits a row has. O(1).
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One bit. O(1).
    ///
    /// # Panics
    /// If `row` or `column` is out of range.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> bool {
        check_range("column", column, self.columns);
        self.words[self.span(row).start + column / 64] >> (column % 64) & 1 == 1
    }

    /// Writes one bit. O(1).
    ///
    /// # Panics
    /// If `row` or `column` is out of range.
    #[inline]
    pub fn set(&mut self, row: usize, column: usize, value: bool) {
        check_range("column", column, self.columns);
        row::set(self.row_mut(row), column, value);
    }

    /// The words of a row. O(1).
    ///
    /// # Panics
    /// If `row` is out of range.
    #[inline]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[self.span(row)]
    }

    /// The words of a row, to write to. O(1).
    ///
    /// # Panics
    /// If `row` is out of range.
    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        let span: Range<usize> = self.span(row);
        &mut self.words[span]
    }

    /// All the rows, one after another. O(1).
    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The columns that are set in a row, in rising order. O(1) a word and O(1) a set bit.
    ///
    /// # Panics
    /// If `row` is out of range.
    #[inline]
    pub fn ones(&self, row: usize) -> impl Iterator<Item = usize> + Clone {
        row::ones(self.row(row)).take_while(|&column| column < self.columns)
    }

    /// Sets in row `target` every bit that is set in row `source`. O(1) a word.
    ///
    /// # Panics
    /// If either is out of range.
    #[inline]
    pub fn union_rows(&mut self, target: usize, source: usize) {
        let spans: [Range<usize>; 2] = [self.span(target), self.span(source)];
        // The spans overlap only when they are the same row, which is its own union.
        if let Ok([target, source]) = self.words.get_disjoint_mut(spans) {
            row::union_with(target, source);
        }
    }

    /// The union of some rows, with zeros for padding. O(1) a word read.
    ///
    /// # Panics
    /// If one of `rows` is out of range.
    pub fn summary(&self, rows: impl IntoIterator<Item = usize>) -> Vec<u64> {
        let mut summary: Vec<u64> = vec![0; self.stride];
        for row in rows {
            row::union_with(&mut summary, self.row(row));
        }
        if let Some(last) = summary.last_mut() {
            *last &= self.last_word_mask();
        }
        summary
    }

    /// The matrix whose rows are this one's columns. O(w log w) for each block of w×w bits.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn transpose(&self) -> Result<BitMatrix, Error> {
        /// The words in a cache line. A square of this many blocks reads and writes whole lines.
        const TILE: usize = 8;

        let mut result = BitMatrix::new(self.columns, self.rows)?;
        if self.words.is_empty() {
            return Ok(result);
        }
        let transposer = Transposer::best();
        let mut blocks: [Block; TILE] = [[0; 64]; TILE];
        for (tile, words) in self.words.chunks(TILE * 64 * self.stride).enumerate() {
            let bands = words.chunks(64 * self.stride);
            for (place, output) in result.words.chunks_mut(64 * result.stride).enumerate() {
                for (block, band) in blocks.iter_mut().zip(bands.clone()) {
                    for (word, row) in block.iter_mut().zip(band.chunks_exact(self.stride)) {
                        *word = row[place];
                    }
                    block[band.len() / self.stride..].fill(0);
                    transposer.transpose(block);
                }
                for (bit, row) in output.chunks_exact_mut(result.stride).enumerate() {
                    for (word, block) in row[tile * TILE..].iter_mut().zip(&blocks) {
                        *word = block[bit];
                    }
                }
            }
        }
        Ok(result)
    }

    /// The bytes that it holds on the heap. O(1).
    pub fn heap_size(&self) -> usize {
        self.words.capacity() * size_of::<u64>()
    }

    #[inline]
    fn span(&self, row: usize) -> Range<usize> {
        check_range("row", row, self.rows);
        row * self.stride..(row + 1) * self.stride
    }

    /// The bits of a row's last word that are not padding.
    fn last_word_mask(&self) -> u64 {
        !0 >> (self.columns.wrapping_neg() % 64)
    }
}

/// The message is made out of line: an `assert!` would store its arguments on every call.
#[inline]
fn check_range(what: &str, index: usize, count: usize) {
    #[cold]
    #[inline(never)]
    fn fail(what: &str, index: usize, count: usize) -> ! {
        panic!("{what} {index} is out of range: there are {count}")
    }
    if index >= count {
        fail(what, index, count);
    }
}

impl PartialEq for BitMatrix {
    fn eq(&self, other: &BitMatrix) -> bool {
        if (self.rows, self.columns) != (other.rows, other.columns) {
            return false;
        }
        let Some(last) = self.stride.checked_sub(1) else { return true };
        let mut rows = self.words.chunks(self.stride).zip(other.words.chunks(self.stride));
        rows.all(|(a, b)| {
            a[..last] == b[..last] && (a[last] ^ b[last]) & self.last_word_mask() == 0
        })
    }
}

impl Eq for BitMatrix {}

impl fmt::Debug for BitMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "BitMatrix {}×{} ", self.rows, self.columns)?;
        let rows = (0..self.rows).map(|row| self.ones(row).collect::<Vec<usize>>());
        f.debug_list().entries(rows).finish()
    }
}
