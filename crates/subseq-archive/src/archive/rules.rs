//! Copies one grammar into another.

use slp::{Pair, RuleId, Slp, SlpBuilder, Symbol};

/// Adds the rules of `grammar` to `builder`, and returns what its start sequence has become.
/// `terminal` makes the rule that stands for a symbol.
pub(crate) fn copy(
    grammar: &Slp,
    builder: &mut SlpBuilder,
    mut terminal: impl FnMut(&mut SlpBuilder, Symbol) -> Result<RuleId, slp::Error>,
) -> Result<Vec<RuleId>, slp::Error> {
    let terminals = grammar.terminals().iter().map(|&symbol| terminal(builder, symbol));
    let mut rules: Vec<RuleId> = terminals.collect::<Result<_, _>>()?;
    for &Pair { left, right } in grammar.pairs() {
        rules.push(builder.pair(rules[left.index()], rules[right.index()])?);
    }
    Ok(grammar.start().iter().map(|rule| rules[rule.index()]).collect())
}
