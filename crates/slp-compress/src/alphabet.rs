//! Dense numbers for symbols that may be spread over all 32 bits.

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use slp::Symbol;

/// Symbols below this are looked up in an array rather than hashed.
const DIRECT_LIMIT: Symbol = 1 << 21;
const UNSEEN: u32 = u32::MAX;

/// Numbers symbols from 0, in order of first appearance.
#[derive(Default)]
pub(crate) struct Alphabet {
    symbols: Vec<Symbol>,
    direct: Vec<u32>,
    hashed: HashMap<Symbol, u32, RandomState>,
}

impl Alphabet {
    /// The number of `symbol`, which is added if it is new.
    #[inline]
    pub(crate) fn number(&mut self, symbol: Symbol) -> u32 {
        match self.direct.get(symbol as usize) {
            Some(&number) if number != UNSEEN => number,
            _ => self.find_or_add(symbol),
        }
    }

    /// The number of a symbol that has one.
    #[inline]
    pub(crate) fn get(&self, symbol: Symbol) -> u32 {
        *self.direct.get(symbol as usize).unwrap_or_else(|| &self.hashed[&symbol])
    }

    fn find_or_add(&mut self, symbol: Symbol) -> u32 {
        let number: &mut u32 = if symbol < DIRECT_LIMIT {
            self.direct.resize(self.direct.len().max(symbol as usize + 1), UNSEEN);
            &mut self.direct[symbol as usize]
        } else {
            self.hashed.entry(symbol).or_insert(UNSEEN)
        };
        if *number == UNSEEN {
            *number = self.symbols.len() as u32;
            self.symbols.push(symbol);
        }
        *number
    }

    pub(crate) fn len(&self) -> usize {
        self.symbols.len()
    }

    /// The symbol of each number.
    pub(crate) fn into_symbols(self) -> Vec<Symbol> {
        self.symbols
    }
}

/// A whole string in memory, as numbers from its alphabet.
#[derive(Default)]
pub(crate) struct Numbered {
    pub(crate) alphabet: Alphabet,
    pub(crate) text: Vec<u32>,
}

impl Numbered {
    pub(crate) fn push(&mut self, symbols: impl Iterator<Item = Symbol>) {
        self.text.extend(symbols.map(|symbol| self.alphabet.number(symbol)));
    }
}
