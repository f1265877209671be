//! The names of an archive that a query asks for.

use slp::Symbol;
use subseq_store::{Entries, Store};

use super::class::{Class, Classify, NO_CLASS};
use crate::Error;

/// With more blocks of names than this, all threads look through them.
const FEW_BLOCKS: usize = 16;

#[derive(Debug, Default)]
pub(crate) struct Selection {
    /// Their numbers, in rising order.
    pub(crate) names: Vec<Symbol>,
    /// The class of each.
    pub(crate) classes: Vec<Class>,
    /// How many events have them, if the archive has lists.
    pub(crate) occurrences: u64,
}

impl Selection {
    /// The names that have a class, or with `keeps_all` every name. Linear in the names, unless
    /// they are exact and the archive has an index of them.
    pub(crate) fn new(
        store: &Store,
        classify: Option<&dyn Classify>,
        keeps_all: bool,
    ) -> Result<Selection, Error> {
        let select = |block: usize| -> Result<Selection, Error> {
            let Entries { first, strings, counts } = store.name_block(block)?;
            let mut some = Selection::default();
            for ((name, string), count) in (first as Symbol..)
                .zip(strings.iter())
                .zip(counts.into_iter().chain(std::iter::repeat(0)))
            {
                let class: Class = classify.map_or(NO_CLASS, |classify| classify.class(string));
                if keeps_all || class != NO_CLASS {
                    some.names.push(name);
                    some.classes.push(class);
                    some.occurrences = some.occurrences.saturating_add(count);
                }
            }
            Ok(some)
        };
        let blocks: Vec<usize> = match classify.and_then(Classify::exact_names) {
            Some(names) if !keeps_all => store.name_blocks_with(names)?,
            _ => (0..store.name_blocks()?).collect(),
        };
        let depth: usize = if blocks.len() > FEW_BLOCKS { blocks.len() } else { 1 };
        let mut all = Selection::default();
        ordered_tasks::for_each(depth, blocks, select, |some| {
            let Selection { names, classes, occurrences } = some?;
            all.names.extend(names);
            all.classes.extend(classes);
            all.occurrences = all.occurrences.saturating_add(occurrences);
            Ok::<(), Error>(())
        })?;
        Ok(all)
    }
}
