//! The times or the lines of all parts, read as one column.

use std::ops::Range;

use super::chunk::Chunk;
use super::column::Column;
use super::contents::Contents;
use super::part::{Chunks, Part};
use crate::Error;
use crate::container::{Container, Tag};
use crate::log::{Lookup, Timeline};

impl Contents {
    pub(crate) fn times<'a>(&'a self, container: &'a Container) -> impl Timeline + 'a {
        Columns { container, contents: self, pick: |chunks| &chunks.times, open: [None, None] }
    }

    pub(crate) fn lines<'a>(&'a self, container: &'a Container) -> Lookup<'a, u64> {
        let mut lines =
            Columns { container, contents: self, pick: |chunks| &chunks.lines, open: [None, None] };
        Box::new(move |position| Ok(lines.get(position)? as u64))
    }
}

struct Columns<'a> {
    container: &'a Container,
    contents: &'a Contents,
    pick: fn(&Chunks) -> &Chunk,
    /// The two columns that were used last, with their positions. Two, because a window may span two parts.
    open: [Option<(Range<u64>, Column<'a>)>; 2],
}

impl<'a> Columns<'a> {
    #[inline]
    fn get(&mut self, position: u64) -> Result<i128, Error> {
        let (positions, column) = self.open(position)?;
        column.get((position - positions.start) as usize)
    }

    #[inline]
    fn open(&mut self, position: u64) -> Result<&mut (Range<u64>, Column<'a>), Error> {
        if !self.open[0].as_ref().is_some_and(|(positions, _)| positions.contains(&position)) {
            self.open_other(position)?;
        }
        Ok(self.open[0].as_mut().expect("just opened"))
    }

    #[cold]
    fn open_other(&mut self, position: u64) -> Result<(), Error> {
        self.open.swap(0, 1);
        if self.open[0].as_ref().is_some_and(|(positions, _)| positions.contains(&position)) {
            return Ok(());
        }
        let (container, Contents { parts, names, .. }) = (self.container, self.contents);
        let part: &Part = parts
            .get(parts.partition_point(|part| part.positions.end <= position))
            .ok_or_else(|| container.malformed(Tag::PARTS))?;
        let (chunk, barriers) = ((self.pick)(&part.chunks), || part.barriers(container, *names));
        let column = Column::open(container, chunk, part.len() as usize, barriers)?;
        self.open[0] = Some((part.positions.clone(), column));
        Ok(())
    }
}

impl Timeline for Columns<'_> {
    fn time(&mut self, position: u64) -> Result<i128, Error> {
        self.get(position)
    }

    fn is_within(&mut self, first: u64, last: u64, most: i128) -> Result<bool, Error> {
        let (positions, column) = self.open(first)?;
        if (first..positions.end).contains(&last) {
            let offset = |position: u64| (position - positions.start) as usize;
            return column.is_within(offset(first), offset(last), most);
        }
        let first: i128 = self.get(first)?;
        Ok(self.get(last)?.wrapping_sub(first) <= most)
    }
}
