//! What tells the funnels of a breakdown apart.

use foldhash::HashMap;

use crate::sort::Interner;

/// The period and the value of a first step. Each is 0 or empty if the breakdown does not go by it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Label<'a> {
    pub(crate) period: i64,
    pub(crate) value: &'a str,
}

/// Numbers labels in order of first appearance.
#[derive(Default)]
pub(crate) struct Labels {
    values: Interner,
    numbers: HashMap<(i64, u32), u32>,
    list: Vec<(i64, u32)>,
    /// The last label and its number. The next is often the same, since they come key by key.
    last: Option<((i64, u32), u32)>,
}

impl Labels {
    #[inline]
    pub(crate) fn number(&mut self, Label { period, value }: Label<'_>) -> u32 {
        // Byte by byte, since `memcmp` can be very slow on the dangling pointer of an empty string.
        let is_same =
            |&number: &u32| self.values.strings().get(number as usize).bytes().eq(value.bytes());
        let last_value: Option<u32> = self.last.map(|((_, value), _)| value).filter(is_same);
        let label: (i64, u32) = (period, last_value.unwrap_or_else(|| self.values.number(value)));
        if let Some((_, number)) = self.last.filter(|&(last, _)| last == label) {
            return number;
        }
        let number: u32 = *self.numbers.entry(label).or_insert_with(|| {
            self.list.push(label);
            self.list.len() as u32 - 1
        });
        self.last = Some((label, number));
        number
    }

    #[inline]
    pub(crate) fn get(&self, number: u32) -> Label<'_> {
        let (period, value): (i64, u32) = self.list[number as usize];
        Label { period, value: self.values.strings().get(value as usize) }
    }

    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    /// About how many bytes it takes.
    pub(crate) fn size(&self) -> usize {
        self.values.size() + self.list.len() * 4 * size_of::<(i64, u32)>()
    }
}
