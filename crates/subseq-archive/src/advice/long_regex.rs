//! Regexes that can match no symbol of a text, since they need more than one.

use event_log::Format;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Hir, HirKind};
use subseq_store::Coding;

use crate::{Query, Warning};

/// A warning for each such regex of `query`, whose regexes are valid.
pub(crate) fn long_regexes(query: &Query, format: Format) -> Vec<Warning> {
    if !query.regex || format.is_log() {
        return Vec::new();
    }
    let mut parser = ParserBuilder::new();
    parser.utf8(false).unicode(format != Format::Bytes);
    let mut steps: Vec<&Vec<u8>> = query
        .steps
        .iter()
        .chain(&query.without)
        .chain(query.not_between.iter().map(|(_, step)| step))
        .collect();
    steps.sort_unstable();
    steps.dedup();
    let warning = |step: &Vec<u8>| {
        let step: &str = str::from_utf8(step).ok()?;
        let regex: Hir = parser.build().parse(step).ok()?;
        (min_symbols(&regex, Coding::of_names(format)) > 1)
            .then(|| Warning::LongRegex { step: step.to_owned() })
    };
    steps.into_iter().filter_map(warning).collect()
}

/// No match of `regex` has fewer symbols. The parser limits how deep this recurses.
fn min_symbols(regex: &Hir, coding: Coding) -> usize {
    let of = |part: &Hir| min_symbols(part, coding);
    match regex.kind() {
        HirKind::Empty | HirKind::Look(_) => 0,
        HirKind::Literal(literal) => coding.decode_all(&literal.0).len(),
        HirKind::Class(_) => 1,
        HirKind::Repetition(repeat) => of(&repeat.sub).saturating_mul(repeat.min as usize),
        HirKind::Capture(group) => of(&group.sub),
        HirKind::Concat(parts) => parts.iter().map(of).fold(0, usize::saturating_add),
        HirKind::Alternation(parts) => parts.iter().map(of).min().unwrap_or(0),
    }
}
