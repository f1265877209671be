//! Where a colour is kept.

use super::runs::{Bitmap, List};
use crate::Color;

#[derive(Clone, Copy)]
pub(super) enum Layout {
    List(List),
    Bitmap(Bitmap),
    /// Under this number in the cells, if there are that many.
    Cells(Color),
}

/// A [`Layout`] in 8 bytes. A list's shift is its tag, so that one load gives both.
#[derive(Clone, Copy, Debug)]
pub(super) struct PackedLayout {
    tag: u16,
    /// The most nodes with the colour on one way to a root, up to `u16::MAX`.
    pub(super) nesting: u16,
    start: u32,
}

const BITMAP: u16 = 32;
const CELLS: u16 = 33;

impl Layout {
    #[inline]
    pub(super) fn pack(self, nesting: usize) -> PackedLayout {
        let (tag, start): (u16, u32) = match self {
            Layout::List(list) => (list.shift as u16, list.first_bucket),
            Layout::Bitmap(bitmap) => (BITMAP, bitmap.first_block),
            Layout::Cells(number) => (CELLS, number),
        };
        PackedLayout { tag, nesting: nesting.try_into().unwrap_or(u16::MAX), start }
    }
}

impl PackedLayout {
    #[inline(always)]
    pub(super) fn unpack(self) -> Layout {
        match self.tag {
            ..BITMAP => Layout::List(List { shift: self.tag.into(), first_bucket: self.start }),
            BITMAP => Layout::Bitmap(Bitmap { first_block: self.start }),
            _ => Layout::Cells(self.start),
        }
    }
}
