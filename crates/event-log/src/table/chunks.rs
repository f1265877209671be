//! Where the pages of a Parquet file's columns are, despite some known mistakes of writers.

use std::ops::Range;
use std::sync::Arc;

use parquet::arrow::arrow_reader::RowGroups;
use parquet::basic::Encoding;
use parquet::column::page::{PageIterator, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, RowGroupMetaData};
use parquet::file::reader::ChunkReader;
use parquet::file::serialized_reader::SerializedPageReader;

use super::batch::{MAX_BYTES, MAX_ROWS};
use super::footer;

/// The column chunks of some leaves in some row groups.
pub(super) struct Chunks<R> {
    pub(super) bytes: Arc<R>,
    pub(super) footer: Arc<ParquetMetaData>,
    /// The decoder asks for a column by its place in this.
    pub(super) leaves: Vec<usize>,
    pub(super) groups: Range<usize>,
}

impl<R: ChunkReader + 'static> RowGroups for Chunks<R> {
    /// The footer's own total is not used, since some writers leave it at 0.
    fn num_rows(&self) -> usize {
        self.row_groups().map(|group| group.num_rows() as usize).fold(0, usize::saturating_add)
    }

    fn column_chunks(&self, column: usize) -> Result<Box<dyn PageIterator>> {
        let (bytes, footer) = (Arc::clone(&self.bytes), Arc::clone(&self.footer));
        let leaf: usize = self.leaves[column];
        let open = move |group: usize| -> Result<Box<dyn PageReader>> {
            let chunk: ColumnChunkMetaData = corrected(&*bytes, &footer, group, leaf)?;
            let rows = footer.row_group(group).num_rows() as usize;
            Ok(Box::new(SerializedPageReader::new(Arc::clone(&bytes), &chunk, rows, None)?))
        };
        Ok(Box::new(Pages(self.groups.clone().map(open))))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(self.footer.row_groups()[self.groups.clone()].iter())
    }

    fn metadata(&self) -> &ParquetMetaData {
        &self.footer
    }
}

/// The pages of one column, a row group at a time.
struct Pages<I>(I);

impl<I: Iterator> Iterator for Pages<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.0.next()
    }
}

impl<I: Iterator<Item = Result<Box<dyn PageReader>>> + Send> PageIterator for Pages<I> {}

/// How many rows of `group` to decode at once, so that the values of `leaves` take about
/// [`MAX_BYTES`] if the rows are alike. It is a power of two, so that similar groups agree.
pub(super) fn batch_len(group: &RowGroupMetaData, leaves: &[usize]) -> usize {
    let rows: u64 = group.num_rows().max(1) as u64;
    let row_len = |&leaf: &usize| -> u64 {
        let chunk: &ColumnChunkMetaData = group.column(leaf);
        // Strings are views of their pages, unless each is made from a prefix of the one before.
        let has_prefixes: bool = chunk.encodings().any(|each| each == Encoding::DELTA_BYTE_ARRAY);
        let rebuilt: Option<i64> = chunk.unencoded_byte_array_data_bytes().filter(|_| has_prefixes);
        let len: i64 = chunk.uncompressed_size().max(rebuilt.unwrap_or(0));
        // Values of a fixed length are copied, even from a dictionary.
        (len as u64 / rows).max(chunk.column_descr().type_length().max(0) as u64)
    };
    let row_len: u64 = leaves.iter().map(row_len).fold(0, u64::saturating_add);
    1 << (MAX_BYTES as u64 / row_len.max(1)).clamp(1, MAX_ROWS as u64).ilog2()
}

/// The footer's account of a chunk, with its true start and length.
fn corrected(
    bytes: &impl ChunkReader,
    footer: &ParquetMetaData,
    group: usize,
    leaf: usize,
) -> Result<ColumnChunkMetaData> {
    let chunk: &ColumnChunkMetaData = footer.row_group(group).column(leaf);
    let mut corrected = chunk.clone().into_builder();
    corrected = corrected.set_dictionary_page_offset(dictionary_offset(chunk));
    if footer.file_metadata().created_by().is_some_and(understates_lengths) {
        // That writer puts nothing between chunks, so each ends where the next or the footer begins.
        let later = footer.row_groups()[group..].iter().flat_map(RowGroupMetaData::columns);
        let end: i64 = match later.map(start).find(|&next| next > start(chunk)) {
            Some(next) => next,
            None => footer::extent(bytes)?.start as i64,
        };
        corrected = corrected.set_total_compressed_size(end.saturating_sub(start(chunk)));
    }
    let chunk: ColumnChunkMetaData = corrected.build()?;
    if start(&chunk) < 0 || chunk.compressed_size() < 0 {
        return Err(ParquetError::General("a column's offset or length is negative".into()));
    }
    Ok(chunk)
}

/// Some writers give 0 for a dictionary that is not there. No page can begin at 0.
fn dictionary_offset(chunk: &ColumnChunkMetaData) -> Option<i64> {
    chunk.dictionary_page_offset().filter(|&offset| offset != 0)
}

fn start(chunk: &ColumnChunkMetaData) -> i64 {
    dictionary_offset(chunk).unwrap_or(chunk.data_page_offset())
}

/// Before 1.2.9, parquet-mr left the header of the dictionary page out of a chunk's length.
/// Its earliest releases give no version.
fn understates_lengths(writer: &str) -> bool {
    let Some(version) = writer.strip_prefix("parquet-mr version ") else {
        return writer == "parquet-mr";
    };
    let numbers: Result<Vec<u32>, _> =
        version.split(['.', '-', ' ']).take(3).map(str::parse).collect();
    numbers.is_ok_and(|numbers| numbers[..] < [1, 2, 9][..])
}
