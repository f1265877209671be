//! Reads the levels back, straight into the arrays of a grammar.

use std::ops::Range;

use slp::{Pair, RuleId, Slp, Symbol};

use super::{Side, VERSION, id_width};
use crate::Error;
use crate::bits::{Bits, WINDOW, low_bits};

const PART: &str = "the encoded grammar";
const TRUNCATED: Error = Error::Truncated { part: PART };

/// Decodes what [`encode`](crate::encode) wrote, in time linear in its size and
/// with no memory but the result.
///
/// # Errors
/// If `bytes` is not exactly one well-formed grammar of a known version. Damage
/// that leaves it well formed goes unnoticed: keep a checksum beside it.
pub fn decode(bytes: &[u8]) -> Result<Slp, Error> {
    let mut input = Decoder { bits: Bits::new(bytes), position: 0 };
    input.version()?;
    let (terminals, pairs, start) = (input.gamma()?, input.gamma()?, input.gamma()?);
    // A terminal takes at least one bit, a pair two, and a rule of the start sequence one.
    input.require(u64::from(terminals) + 2 * u64::from(pairs) + u64::from(start))?;
    let rules: u32 = terminals.checked_add(pairs).ok_or(slp::Error::TooManyRules)?;

    let symbols: Vec<Symbol> = input.terminals(terminals)?;
    let pairs: Vec<Pair> = input.levels(terminals, rules)?;
    let start: Vec<RuleId> = input.start(start, rules)?;
    input.end()?;
    Ok(Slp::from_parts(symbols, pairs, start)?)
}

struct Decoder<'a> {
    bits: Bits<'a>,
    /// The next bit to read. It never passes the end.
    position: u64,
}

impl Decoder<'_> {
    fn version(&mut self) -> Result<(), Error> {
        let first: u64 = self.take(u8::BITS.into())?;
        match self.bits.field(first, u8::BITS) as u8 {
            0 => Err(self.malformed("there is no version 0")),
            VERSION => Ok(()),
            found => Err(Error::NewerVersion { found, supported: VERSION }),
        }
    }

    fn terminals(&mut self, count: u32) -> Result<Vec<Symbol>, Error> {
        let mut symbols: Vec<Symbol> = Vec::with_capacity(count as usize);
        let mut symbol: Symbol = 0;
        for _ in 0..count {
            let gap: u32 = self.gamma()?;
            symbol = symbol.checked_add(gap).ok_or_else(|| self.malformed("a symbol overflows"))?;
            symbols.push(symbol);
        }
        Ok(symbols)
    }

    /// The pairs, which are rules `terminals..rules`.
    fn levels(&mut self, terminals: u32, rules: u32) -> Result<Vec<Pair>, Error> {
        let mut pairs: Vec<Pair> = Vec::with_capacity((rules - terminals) as usize);
        let mut below: Range<u32> = 0..terminals;
        while below.end < rules {
            let mut end: u32 = below.end;
            for side in [Side::Left, Side::Right] {
                let count: u32 = self.gamma()?;
                if count > rules - end {
                    return Err(self.malformed("the levels hold more pairs than the header says"));
                }
                end += count;
                self.group(side, count, &below, &mut pairs)?;
            }
            if end == below.end {
                return Err(self.malformed("a level is empty"));
            }
            below = below.end..end;
        }
        Ok(pairs)
    }

    /// Appends `count` pairs whose anchors are on `side`, and in `below`.
    fn group(
        &mut self,
        side: Side,
        count: u32,
        below: &Range<u32>,
        pairs: &mut Vec<Pair>,
    ) -> Result<(), Error> {
        let (begin, width): (usize, u32) = (pairs.len(), id_width(below.end));
        let first: u64 = self.take(u64::from(count) * u64::from(width))?;
        // Both children start as the one that is not the anchor.
        let twice = |other: u32| Pair::new(RuleId::new(other), RuleId::new(other));
        self.bits.unpack(first, count, width, pairs, twice);
        let group: &mut [Pair] = &mut pairs[begin..];
        // A test of both children, with no early exit, compiles to vector code.
        let is_late = |rule: RuleId| rule.get() >= below.end;
        let any_late: bool =
            group.iter().fold(false, |any, pair| any | is_late(pair.left) | is_late(pair.right));
        let last_anchor: u64 = match side {
            Side::Left => self.anchors(below.start, group, |pair| &mut pair.left)?,
            Side::Right => self.anchors(below.start, group, |pair| &mut pair.right)?,
        };
        if count > 0 && (any_late || last_anchor >= below.end.into()) {
            return Err(self.malformed("a pair names a rule that is not on a lower level"));
        }
        Ok(())
    }

    /// Sets a child of each pair from the unary gaps that begin at rule `first`.
    /// Returns the last of them, which is the largest.
    #[inline(never)]
    fn anchors(
        &mut self,
        first: u32,
        mut pairs: &mut [Pair],
        child: impl Fn(&mut Pair) -> &mut RuleId,
    ) -> Result<u64, Error> {
        // The anchor that a one at the start of the window would stand for.
        let mut base: u64 = first.into();
        while !pairs.is_empty() {
            let mut ones: u64 = self.bits.window(self.position) & low_bits(WINDOW);
            let (mut found, mut bit): (u32, u32) = (0, 0);
            for pair in pairs.iter_mut() {
                if ones == 0 {
                    break;
                }
                bit = ones.trailing_zeros();
                *child(pair) = RuleId::new((base as u32).wrapping_add(bit - found));
                ones &= ones - 1;
                found += 1;
            }
            pairs = &mut pairs[found as usize..];
            let used: u32 = if pairs.is_empty() { bit + 1 } else { WINDOW };
            self.take(used.into())?;
            base += u64::from(used - found);
        }
        Ok(base)
    }

    /// The start sequence. The grammar's constructor checks that its rules exist.
    fn start(&mut self, count: u32, rules: u32) -> Result<Vec<RuleId>, Error> {
        let width: u32 = id_width(rules);
        let first: u64 = self.take(u64::from(count) * u64::from(width))?;
        let mut start: Vec<RuleId> = Vec::with_capacity(count as usize);
        self.bits.unpack(first, count, width, &mut start, RuleId::new);
        Ok(start)
    }

    fn end(&self) -> Result<(), Error> {
        if self.bits.len() - self.position >= 8 || self.bits.window(self.position) != 0 {
            return Err(self.malformed("data follows the start sequence"));
        }
        Ok(())
    }

    fn gamma(&mut self) -> Result<u32, Error> {
        let width: u32 = self.bits.window(self.position).trailing_zeros().min(u32::BITS + 1);
        let first: u64 = self.take((2 * width + 1).into())?;
        let rest: u64 = self.bits.window(first + u64::from(width) + 1) & low_bits(width);
        u32::try_from((1 << width | rest) - 1).map_err(|_| self.malformed("a number overflows"))
    }

    /// Passes over `len` bits, and returns the position of the first.
    #[inline]
    fn take(&mut self, len: u64) -> Result<u64, Error> {
        self.require(len)?;
        self.position += len;
        Ok(self.position - len)
    }

    #[inline]
    fn require(&self, len: u64) -> Result<(), Error> {
        if len <= self.bits.len() - self.position { Ok(()) } else { Err(TRUNCATED) }
    }

    fn malformed(&self, cause: &'static str) -> Error {
        Error::Malformed { part: PART, offset: self.position / 8, cause }
    }
}
