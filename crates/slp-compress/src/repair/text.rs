//! A string from which symbols can be deleted in constant time.

use super::numbers::{PairId, Position, SEPARATOR, UNTRACKED};

/// The symbol of a deleted cell.
const HOLE: u32 = SEPARATOR - 1;

#[derive(Clone, Copy)]
struct Cell {
    symbol: u32,
    /// The pair that begins here. At either end of a gap of holes, the gap's length.
    link: u32,
}

/// The string being reduced, with a separator added at each end.
pub(super) struct Text {
    cells: Vec<Cell>,
}

impl Text {
    pub(super) fn new(symbols: Vec<u32>) -> Text {
        let symbols = [SEPARATOR].into_iter().chain(symbols).chain([SEPARATOR]);
        Text { cells: symbols.map(|symbol| Cell { symbol, link: UNTRACKED }).collect() }
    }

    /// The number of positions, deleted ones included.
    pub(super) fn len(&self) -> Position {
        self.cells.len() as Position
    }

    #[inline]
    pub(super) fn symbol(&self, position: Position) -> u32 {
        self.cells[position as usize].symbol
    }

    /// The pair that begins at `position`, which is not deleted.
    #[inline]
    pub(super) fn pair(&self, position: Position) -> PairId {
        self.cells[position as usize].link
    }

    #[inline]
    pub(super) fn set_pair(&mut self, position: Position, pair: PairId) {
        self.cells[position as usize].link = pair;
    }

    /// Asks the processor to fetch the cell at `position`. It changes no result,
    /// and does nothing on processors for which Rust has no such hint.
    #[inline]
    #[allow(unsafe_code)]
    pub(super) fn prefetch(&self, position: Position) {
        let cell: *const Cell = self.cells.as_ptr().wrapping_add(position as usize);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE, and a prefetch of any address is harmless.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(cell.cast());
        }
        let _ = cell;
    }

    /// Whether `pair` still begins at `position`, which may have been deleted.
    #[inline]
    pub(super) fn holds(&self, position: Position, pair: PairId) -> bool {
        let Cell { symbol, link } = self.cells[position as usize];
        (link == pair) & (symbol != HOLE)
    }

    #[inline]
    pub(super) fn next(&self, position: Position) -> Position {
        position + 1 + self.gap(position + 1)
    }

    #[inline]
    pub(super) fn previous(&self, position: Position) -> Position {
        position - 1 - self.gap(position - 1)
    }

    #[inline]
    fn gap(&self, position: Position) -> u32 {
        let Cell { symbol, link } = self.cells[position as usize];
        if symbol == HOLE { link } else { 0 }
    }

    /// Puts `symbol` at `first` and deletes `second`. The three positions are neighbours.
    #[inline]
    pub(super) fn merge(&mut self, [first, second, after]: [Position; 3], symbol: u32) {
        self.cells[first as usize] = Cell { symbol, link: UNTRACKED };
        for position in [first + 1, second, after - 1] {
            self.cells[position as usize] = Cell { symbol: HOLE, link: after - first - 1 };
        }
    }

    /// Whether the run of equal symbols that ends at `end` has an even length.
    /// `step` leads into the run.
    pub(super) fn run_is_even(
        &self,
        end: Position,
        step: impl Fn(&Text, Position) -> Position,
    ) -> bool {
        let (mut position, mut is_even) = (step(self, end), false);
        while self.symbol(position) == self.symbol(end) {
            (position, is_even) = (step(self, position), !is_even);
        }
        is_even
    }

    /// Removes the deleted cells, which moves the others.
    pub(super) fn close_gaps(&mut self) {
        let mut len: usize = 0;
        for position in 0..self.cells.len() {
            let cell: Cell = self.cells[position];
            self.cells[len] = cell;
            len += usize::from(cell.symbol != HOLE);
        }
        self.cells.truncate(len);
    }

    /// The symbols that are left, without the two added separators.
    pub(super) fn into_symbols(self) -> Vec<u32> {
        let inner: &[Cell] = &self.cells[1..self.cells.len() - 1];
        inner.iter().map(|cell| cell.symbol).filter(|&symbol| symbol != HOLE).collect()
    }
}
