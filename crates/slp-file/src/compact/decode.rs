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
    let mut input = Decoder { bits: Bits(bytes), position: 0 };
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
        match *self.bits.0.first().ok_or(TRUNCATED)? {
            0 => Err(self.malformed("there is no version 0")),
            VERSION => self.take(u8::BITS.into()).map(drop),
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
                match side {
                    Side::Left => self.group(count, &below, &mut pairs, Pair::new)?,
                    Side::Right => self.group(count, &below, &mut pairs, |a, b| Pair::new(b, a))?,
                }
            }
            if end == below.end {
                return Err(self.malformed("a level is empty"));
            }
            below = below.end..end;
        }
        Ok(pairs)
    }

    /// Appends `count` pairs, each joined from an anchor in `below` and another child.
    fn group(
        &mut self,
        count: u32,
        below: &Range<u32>,
        pairs: &mut Vec<Pair>,
        join: impl Fn(RuleId, RuleId) -> Pair,
    ) -> Result<(), Error> {
        let bits: Bits<'_> = self.bits;
        let width: u32 = id_width(below.end);
        let mut field: u64 = self.take(u64::from(count) * u64::from(width))?;
        let mut largest: u64 = 0;
        // The anchor that a one at the start of the window would stand for.
        let mut base: u64 = below.start.into();
        let mut missing: u32 = count;
        while missing > 0 {
            self.require(1)?;
            let window: u64 = bits.window(self.position) & low_bits(WINDOW);
            let found: u32 = window.count_ones().min(missing);
            let (mut ones, mut zeros) = (window, 0);
            pairs.extend((0..found).map(|seen| {
                zeros = ones.trailing_zeros() - seen;
                ones &= ones - 1;
                let other: u32 = bits.field(field, width);
                field += u64::from(width);
                largest = largest.max(other.into());
                join(RuleId::new((base + u64::from(zeros)) as u32), RuleId::new(other))
            }));
            missing -= found;
            let used: u32 = if missing == 0 { zeros + found } else { WINDOW };
            self.take(used.into())?;
            base += u64::from(used - found);
        }
        if count > 0 && largest.max(base) >= below.end.into() {
            return Err(self.malformed("a pair names a rule that is not on a lower level"));
        }
        Ok(())
    }

    /// The start sequence. The grammar's constructor checks that its rules exist.
    fn start(&mut self, count: u32, rules: u32) -> Result<Vec<RuleId>, Error> {
        let bits: Bits<'_> = self.bits;
        let width: u32 = id_width(rules);
        let first: u64 = self.take(u64::from(count) * u64::from(width))?;
        let field = |index: u32| bits.field(first + u64::from(index) * u64::from(width), width);
        Ok((0..count).map(field).map(RuleId::new).collect())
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
