//! All of a FASTA or FASTQ file but its residues: the headers, any qualities, and where its lines end.
//!
//! A file is a list of *stretches*, each some residues and then some other bytes. Equal
//! stretches in a row are stored once, so wrapped lines cost a few bytes for each record.

use std::ops::Range;

use crate::Error;
use crate::blob;
use crate::container::{Container, ContainerWriter, Tag};
use crate::manifest::File;
use crate::varint::{self, Cursor};

/// So many `residues` and then `other`, `repeats` times over.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stretch<B> {
    pub(crate) repeats: u64,
    pub(crate) residues: u64,
    pub(crate) other: B,
}

/// Gathers all of FASTA files but their residues, from front to back.
#[derive(Debug, Default)]
pub struct SkeletonWriter {
    bytes: Vec<u8>,
    /// It may yet be repeated.
    last: Stretch<Vec<u8>>,
    /// It may yet grow.
    open: Stretch<Vec<u8>>,
}

impl SkeletonWriter {
    /// Notes that so many residues come next.
    #[inline]
    pub fn residues(&mut self, count: usize) {
        if !self.open.other.is_empty() {
            self.close();
        }
        self.open.residues += count as u64;
    }

    /// Adds bytes that are not residues.
    #[inline]
    pub fn other(&mut self, bytes: &[u8]) {
        self.open.other.extend_from_slice(bytes);
    }

    /// Ends a file that gave the grammar so many `symbols`, barriers included.
    pub fn end_file(&mut self, symbols: u64) {
        self.close();
        self.store_last();
        self.last = Stretch::default();
        varint::put(&mut self.bytes, 0_u64);
        varint::put(&mut self.bytes, symbols);
    }

    pub(crate) fn finish(self, out: &mut ContainerWriter) -> Result<(), Error> {
        blob::write(Tag::SKELETON, &[&self.bytes], out)
    }

    fn close(&mut self) {
        if (self.open.residues, &self.open.other) != (self.last.residues, &self.last.other) {
            self.store_last();
            std::mem::swap(&mut self.last, &mut self.open);
            self.last.repeats = 0;
        }
        self.last.repeats += 1;
        self.open.residues = 0;
        self.open.other.clear();
    }

    fn store_last(&mut self) {
        let Stretch { repeats, residues, other } = &self.last;
        if *residues > 0 || !other.is_empty() {
            varint::put(&mut self.bytes, *repeats);
            varint::put(&mut self.bytes, *residues);
            varint::put_string(&mut self.bytes, other);
        }
    }
}

/// The skeletons of all the files, checked against their lengths.
#[derive(Debug)]
pub(crate) struct Skeleton {
    bytes: Vec<u8>,
    /// By file: where its stretches begin in `bytes`, and its positions in the grammar's string.
    files: Vec<(usize, Range<u64>)>,
}

impl Skeleton {
    /// Reads the skeleton of `files`, whose string has `len` symbols.
    pub(crate) fn read(container: &Container, files: &[File], len: u64) -> Result<Skeleton, Error> {
        let bytes: Vec<u8> = blob::read(container, Tag::SKELETON)?;
        let files = locate(&bytes, files, len).ok_or_else(|| container.malformed(Tag::SKELETON))?;
        Ok(Skeleton { bytes, files })
    }

    /// A file's stretches, none of which is empty, and its positions in the grammar's string.
    pub(crate) fn file(&self, file: usize) -> (Stretches<'_>, Range<u64>) {
        let (start, positions) = self.files[file].clone();
        (Stretches(Cursor::new(&self.bytes[start..])), positions)
    }

    pub(crate) fn heap_size(&self) -> usize {
        self.bytes.capacity() + size_of_val(&self.files[..])
    }
}

fn locate(bytes: &[u8], files: &[File], len: u64) -> Option<Vec<(usize, Range<u64>)>> {
    let (mut stretches, mut end) = (Stretches(Cursor::new(bytes)), 0_u64);
    let mut places: Vec<(usize, Range<u64>)> = Vec::new();
    for file in files {
        let start: usize = bytes.len() - stretches.0.rest().len();
        let file_len: u64 =
            stretches.try_fold(0_u64, |sum, Stretch { repeats, residues, other }| {
                let each: u64 =
                    residues.checked_add(other.len() as u64).filter(|&each| each > 0)?;
                sum.checked_add(each.checked_mul(repeats)?)
            })?;
        let positions: Range<u64> =
            end..end.checked_add(stretches.0.number().filter(|_| file_len == file.len)?)?;
        end = positions.end;
        places.push((start, positions));
    }
    stretches.0.finish(places).filter(|_| end == len)
}

/// The stretches of one file. It must not be asked again after the last.
#[derive(Debug)]
pub(crate) struct Stretches<'a>(Cursor<'a>);

impl<'a> Iterator for Stretches<'a> {
    type Item = Stretch<&'a [u8]>;

    fn next(&mut self) -> Option<Stretch<&'a [u8]>> {
        let repeats: u64 = self.0.number().filter(|&repeats| repeats > 0)?;
        Some(Stretch { repeats, residues: self.0.number()?, other: self.0.string()? })
    }
}
