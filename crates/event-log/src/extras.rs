//! Fields that are wanted besides a record's event, key and time.

use std::sync::Arc;

/// The most such fields. With the others, a format must keep a bit for each.
pub(crate) const MAX_EXTRAS: usize = 32;

/// Their names, and which of those a header or a record has had.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extras {
    pub(crate) names: Arc<Vec<String>>,
    /// A bit for each.
    pub(crate) met: u64,
}

impl Extras {
    /// The number that a header gives each name, if any.
    pub(crate) fn bind(
        &mut self,
        mut number: impl FnMut(&str) -> Option<usize>,
    ) -> Vec<Option<usize>> {
        let numbers: Vec<Option<usize>> = self.names.iter().map(|name| number(name)).collect();
        self.met |= numbers.iter().rfold(0, |bits, number| bits << 1 | u64::from(number.is_some()));
        numbers
    }

    pub(crate) fn absent(&self) -> Vec<String> {
        let names = self.names.iter().enumerate();
        names
            .filter(|(place, _)| self.met >> place & 1 == 0)
            .map(|(_, name)| name.clone())
            .collect()
    }
}

/// Their values in one record. That of a field which it lacks is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Values {
    text: String,
    ends: Vec<usize>,
}

impl Values {
    pub(crate) const NONE: &Values = &Values { text: String::new(), ends: Vec::new() };

    #[inline(never)]
    pub(crate) fn set(&mut self, values: impl Iterator<Item = Option<impl AsRef<str>>>) {
        self.text.clear();
        self.ends.clear();
        for value in values {
            self.text.push_str(value.as_ref().map_or("", AsRef::as_ref));
            self.ends.push(self.text.len());
        }
    }

    #[inline]
    pub(crate) fn get(&self, place: usize) -> Option<&str> {
        let end: usize = *self.ends.get(place)?;
        let start: usize = self.ends[..place].last().copied().unwrap_or(0);
        (start < end).then(|| &self.text[start..end])
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub(crate) fn text_len(&self) -> usize {
        self.text.len()
    }
}
