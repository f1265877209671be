//! The online matcher.

use slp::Symbol;

use crate::classes::{BARRIER, Class, Classes};
use crate::{Pattern, Window};

/// Finds windows in symbols that arrive one after another, with no grammar.
///
/// It takes O(m) time for a symbol at worst. With up to 64 steps, a byte that
/// no step waits for takes two look-ups. Its memory does not grow with the input.
///
/// ```
/// use subseq_match::{Pattern, Scanner};
///
/// let mut scanner = Scanner::new(&Pattern::new(*b"abc")?);
/// let mut found = Vec::new();
/// for chunk in [&b"aba"[..], b"cbc"] {
///     scanner.feed(chunk, |window| found.push(window.range()));
/// }
/// assert_eq!(found, [0..4, 2..6]);
/// # Ok::<(), subseq_match::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scanner {
    classes: Classes,
    /// The classes of the symbols below 256.
    byte_classes: Box<[Class; 256]>,
    matchers: Matchers,
    disjoint: bool,
    /// Where the next window may start.
    free_from: u64,
}

impl Scanner {
    /// A scanner at position 0.
    /// It sorts the ranges of the steps, and keeps m bits for each class of symbols that they
    /// tell apart.
    pub fn new(pattern: &Pattern) -> Scanner {
        let classes = Classes::new(pattern);
        Scanner {
            byte_classes: Box::new(std::array::from_fn(|byte| classes.of(byte as Symbol))),
            matchers: Matchers::new(&classes, pattern.max_span),
            classes,
            disjoint: pattern.disjoint,
            free_from: 0,
        }
    }

    /// Reads one symbol, and returns the window that ends with it. O(m) at worst.
    #[inline]
    pub fn push(&mut self, symbol: Symbol) -> Option<Window> {
        let mut found: Option<Window> = None;
        self.feed(&[symbol], |window| found = Some(window));
        found
    }

    /// Reads `symbols`, and reports each window that ends among them. O(m) a symbol at worst.
    #[inline]
    pub fn feed<S: Copy + Into<Symbol>>(&mut self, symbols: &[S], mut report: impl FnMut(Window)) {
        let class_of = |&symbol: &S| match self.byte_classes.get(symbol.into() as usize) {
            Some(&class) => class,
            None => self.classes.of(symbol.into()),
        };
        self.matchers.feed(&self.classes, symbols.iter().map(class_of), |window| {
            if !self.disjoint || window.start >= self.free_from {
                self.free_from = window.end;
                report(window);
            }
        });
    }
}

/// A greedy matcher from every position, of which those in one state are one.
#[derive(Clone, Debug)]
pub(crate) struct Matchers {
    /// Bit k is set while a matcher waits for step k. One always waits for step 0.
    waiting: Vec<u64>,
    /// The latest start of a matcher that waits for step k.
    starts: Vec<u64>,
    /// The union of the words of `waiting`, and of each class's row: a symbol
    /// changes nothing unless the two meet.
    any_waiting: u64,
    any_matched: Vec<u64>,
    max_span: u64,
    position: u64,
}

impl Matchers {
    pub(crate) fn new(classes: &Classes, max_span: u64) -> Matchers {
        let union = |class: Class| match class {
            BARRIER => !0,
            _ => classes.row(class).iter().fold(0, |union, word| union | word),
        };
        let mut matchers = Matchers {
            waiting: vec![0; classes.steps().div_ceil(64)],
            starts: vec![0; classes.steps()],
            any_waiting: 0,
            any_matched: (0..classes.count() as Class).map(union).collect(),
            max_span,
            position: 0,
        };
        matchers.restart(0);
        matchers
    }

    /// The position of the next symbol.
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// Forgets all that was read, and goes on at `position`.
    pub(crate) fn restart(&mut self, position: u64) {
        self.waiting.fill(0);
        (self.waiting[0], self.any_waiting, self.position) = (1, 1, position);
    }

    #[inline]
    pub(crate) fn feed(
        &mut self,
        classes: &Classes,
        mut symbols: impl ExactSizeIterator<Item = Class>,
        mut report: impl FnMut(Window),
    ) {
        let end: u64 = self.position + symbols.len() as u64;
        while let Some(class) = self.next_awaited(&mut symbols) {
            let position: u64 = end - symbols.len() as u64 - 1;
            if class == BARRIER {
                self.restart(position);
            } else if let Some(start) = self.advance(classes.row(class), position)
                && position - start < self.max_span
            {
                report(Window { start, end: position + 1 });
            }
        }
        self.position = end;
    }

    /// Passes over the symbols that change nothing.
    #[inline]
    fn next_awaited(&self, symbols: &mut impl Iterator<Item = Class>) -> Option<Class> {
        let (matched, waiting): (&[u64], u64) = (&self.any_matched, self.any_waiting);
        symbols.find(|&class| matched[class as usize] & waiting != 0)
    }

    /// Moves on each matcher whose step is in `matched`; returns the start of one that finishes.
    #[inline]
    fn advance(&mut self, matched: &[u64], position: u64) -> Option<u64> {
        let mut finished: Option<u64> = None;
        self.starts[0] = position;
        // From the last step down, so that no matcher moves twice.
        for (word, &matched) in matched.iter().enumerate().rev() {
            let mut moving: u64 = self.waiting[word] & matched;
            self.waiting[word] ^= moving;
            while let Some(bit) = moving.checked_ilog2() {
                moving ^= 1 << bit;
                let next: usize = 64 * word + bit as usize + 1;
                if next == self.starts.len() {
                    finished = Some(self.starts[next - 1]);
                } else {
                    self.starts[next] = self.starts[next - 1];
                    self.waiting[next / 64] |= 1 << (next % 64);
                }
            }
        }
        self.waiting[0] |= 1;
        self.any_waiting = match self.waiting[..] {
            [word] => word,
            _ => self.waiting.iter().fold(0, |union, word| union | word),
        };
        finished
    }
}
