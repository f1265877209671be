//! Which names a log has in lists, and whether it has a grammar: the choice, and its record.
//!
//! A query pays for each rule of a grammar that it loads, and for each entry of a list that it
//! reads. So a name gets a list if that is the quicker, and a grammar is kept if it takes the place
//! of many more entries than it has rules.

use std::fmt;

use slp::{Slp, Symbol};

use crate::varint::{self, Cursor};

/// How a log's archive tells the name of each event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// By a grammar alone, as a text's archive does too.
    Grammar,
    /// By a grammar, and by lists for the names that are rare.
    GrammarWithRareLists,
    /// By a grammar, and again by a list for every name.
    GrammarAndLists,
    /// By a list for each name. A grammar is built from those if one is asked for.
    Lists,
    /// By a grammar where the log repeats, and by lists where it does not.
    Mixed,
}

impl Form {
    /// What `subseq info` calls it.
    pub fn name(self) -> &'static str {
        match self {
            Form::Grammar => "grammar",
            Form::GrammarWithRareLists => "grammar, and lists of rare names",
            Form::GrammarAndLists => "grammar, and lists",
            Form::Lists => "lists",
            Form::Mixed => "grammar in places, lists elsewhere",
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The names of a segment that have no lists, and so must be read from its grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unlisted {
    None,
    /// These, in ascending order.
    Some(Vec<Symbol>),
    All,
}

impl Unlisted {
    /// Those for the segment that `grammar` derives. `None` if the grammar does not pay.
    ///
    /// To load `free_rules` takes no longer than to open any lists.
    pub(super) fn choose(grammar: &Slp, barrier: Symbol, free_rules: u64) -> Option<Unlisted> {
        /// A query of a few steps reads its lists in the time that loading takes, if each has an entry for so many rules.
        const RULES_PER_ENTRY: u64 = 4;
        /// A grammar must take the place of so many entries for each rule.
        const ENTRIES_PER_RULE: u64 = 8;

        let rules: u64 = (grammar.size() as u64).saturating_sub(free_rules);
        if rules == 0 {
            return Some(Unlisted::All);
        }
        let (mut common, mut spared): (Vec<Symbol>, u64) = (Vec::new(), 0);
        for (&symbol, &count) in grammar.terminals().iter().zip(grammar.frequencies()) {
            if symbol != barrier && count >= rules / RULES_PER_ENTRY {
                common.push(symbol);
                spared += count;
            }
        }
        common.sort_unstable();
        common.dedup();
        (spared >= rules * ENTRIES_PER_RULE).then_some(Unlisted::Some(common))
    }

    #[inline]
    pub(crate) fn contains(&self, name: Symbol) -> bool {
        match self {
            Unlisted::None => false,
            Unlisted::Some(names) => names.binary_search(&name).is_ok(),
            Unlisted::All => true,
        }
    }

    /// Whether any of `wanted`, which are in ascending order, is among them.
    pub(crate) fn has_any(&self, wanted: &[Symbol]) -> bool {
        match self {
            Unlisted::None => false,
            Unlisted::Some(names) => names.iter().any(|name| wanted.binary_search(name).is_ok()),
            Unlisted::All => !wanted.is_empty(),
        }
    }

    pub(super) fn encode(&self, bytes: &mut Vec<u8>) {
        let (code, names): (u64, &[Symbol]) = match self {
            Unlisted::All => (0, &[]),
            Unlisted::None => (1, &[]),
            Unlisted::Some(names) => (1 + names.len() as u64, names),
        };
        varint::put(bytes, code);
        let mut before: Symbol = 0;
        names
            .iter()
            .for_each(|&name| varint::put(bytes, name - std::mem::replace(&mut before, name)));
    }

    pub(super) fn parse(cursor: &mut Cursor) -> Option<Unlisted> {
        let mut name: Symbol = 0;
        Some(match cursor.number()? {
            0 => Unlisted::All,
            1 => Unlisted::None,
            code => {
                let next = |_| {
                    name = name.checked_add(cursor.number()?.try_into().ok()?)?;
                    Some(name)
                };
                Unlisted::Some((1..code).map(next).collect::<Option<_>>()?)
            }
        })
    }
}
