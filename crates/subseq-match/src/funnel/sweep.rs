//! A funnel from one pass over the string, for all steps at once.

use packed_bits::row;
use slp::{Chunks, Slp, Symbol};

use crate::classes::{BARRIER, Class, Classes, NEUTRAL};
use crate::{Chain, Pattern, Window};

pub(super) fn groups_reaching<E>(
    slp: &Slp,
    pattern: &Pattern,
    separator: Option<Symbol>,
    test: impl FnMut(Window) -> Result<bool, E>,
) -> Result<Vec<u64>, E> {
    let (classes, steps): (Classes, usize) = (Classes::new(pattern), pattern.step_count());
    let steps_of = |class: Class| -> Vec<u32> {
        let mut matched: Vec<u32> = row::ones(classes.row(class)).map(|step| step as u32).collect();
        matched.extend((class == BARRIER).then_some(steps as u32));
        matched.reverse();
        matched
    };
    // The number after the last class stands for the separator.
    let last = classes.count() as Class;
    let class_of =
        |symbol: Symbol| if Some(symbol) == separator { last } else { classes.of(symbol) };
    let mut sweep = Sweep {
        steps_of: (0..last).map(steps_of).collect(),
        chain: Chain::new(steps),
        max_span: pattern.max_span,
        test,
        reached: 0,
        groups: vec![0; steps],
    };
    if last <= u8::MAX.into() {
        sweep.read(slp.chunks(.., |symbol| class_of(symbol) as u8))?;
    } else {
        sweep.read(slp.chunks(.., class_of))?;
    }
    Ok(sweep.groups)
}

struct Sweep<F> {
    /// By class, as a [`Chain`] takes them.
    steps_of: Vec<Vec<u32>>,
    /// Each matcher is its start.
    chain: Chain<u64>,
    max_span: u64,
    test: F,
    /// How many steps the current group has reached.
    reached: usize,
    /// How many groups have reached each step.
    groups: Vec<u64>,
}

impl<E, F: FnMut(Window) -> Result<bool, E>> Sweep<F> {
    /// Reads the class of each symbol.
    fn read<T: Copy + Default + Into<Class>>(
        &mut self,
        mut chunks: Chunks<'_, T>,
    ) -> Result<(), E> {
        let mut next: u64 = 0;
        while let Some(chunk) = chunks.next_chunk() {
            for block in chunk.chunks(64) {
                // A mask of the symbols that matter saves a hard branch on each of the others.
                let matters = |&class: &T| u64::from(class.into() != NEUTRAL);
                let mut mask: u64 = block.iter().rfold(0, |mask, class| mask << 1 | matters(class));
                while mask != 0 {
                    let offset: u32 = mask.trailing_zeros();
                    mask &= mask - 1;
                    self.push(next + u64::from(offset), block[offset as usize].into())?;
                }
                next += block.len() as u64;
            }
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, position: u64, class: Class) -> Result<(), E> {
        let Sweep { steps_of, chain, max_span, test, reached, groups } = self;
        let Some(steps) = steps_of.get(class as usize) else {
            chain.clear();
            *reached = 0;
            return Ok(());
        };
        // A window for some steps holds one for fewer, so a group reaches them one by one.
        let arrive = |step: usize, &mut start: &mut u64| -> Result<(), E> {
            let window = Window { start, end: position + 1 };
            if step == *reached && window.span() <= *max_span && test(window)? {
                groups[step] += 1;
                *reached += 1;
            }
            Ok(())
        };
        chain.advance(steps, || position, arrive).map(drop)
    }
}
