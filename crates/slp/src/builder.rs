//! Builds a grammar one rule at a time.

use std::collections::HashMap;

use crate::grammar::add_lens;
use crate::{Error, Pair, Rule, RuleId, Slp, Symbol};

/// Builds an [`Slp`] rule by rule, checking each as it comes.
///
/// ```
/// use slp::SlpBuilder;
///
/// let mut grammar = SlpBuilder::new();
/// let a = grammar.terminal(7)?;
/// let aa = grammar.pair(a, a)?;
/// let text = grammar.finish([aa, a])?;
/// assert_eq!((text.get(2), text.get(3)), (Some(7), None));
/// # Ok::<(), slp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SlpBuilder {
    rules: Vec<Rule>,
    lens: Vec<u64>,
    terminals: HashMap<Symbol, RuleId>,
}

impl SlpBuilder {
    /// A builder with no rules. O(1).
    pub fn new() -> SlpBuilder {
        SlpBuilder::default()
    }

    /// The rule that derives `symbol`, added if it is new. Expected O(1).
    ///
    /// # Errors
    /// If the grammar is full.
    pub fn terminal(&mut self, symbol: Symbol) -> Result<RuleId, Error> {
        if let Some(&rule) = self.terminals.get(&symbol) {
            return Ok(rule);
        }
        let rule: RuleId = self.push(Rule::Terminal(symbol), 1)?;
        self.terminals.insert(symbol, rule);
        Ok(rule)
    }

    /// Adds the rule `left right`. Amortised O(1).
    ///
    /// # Errors
    /// If either rule is unknown, their string is too long, or the grammar is full.
    pub fn pair(&mut self, left: RuleId, right: RuleId) -> Result<RuleId, Error> {
        let len: u64 = add_lens(self.rule_len(left)?, self.rule_len(right)?)?;
        self.push(Rule::Pair(Pair { left, right }), len)
    }

    /// The grammar whose string is that of the rules in `start`, in order. O(n).
    ///
    /// Unused rules are dropped and the rest renumbered, so the builder's
    /// identifiers mean nothing in the result.
    ///
    /// # Errors
    /// If a rule is unknown, or the string is too long.
    pub fn finish(self, start: impl IntoIterator<Item = RuleId>) -> Result<Slp, Error> {
        let mut start: Vec<RuleId> = start.into_iter().collect();
        let used: Vec<bool> = self.used_by(&start)?;
        let used_rules = || self.rules.iter().enumerate().filter(|&(rule, _)| used[rule]);

        let mut numbers: Vec<RuleId> = vec![RuleId::default(); self.rules.len()];
        let mut terminals: Vec<Symbol> = Vec::new();
        for (old, rule) in used_rules() {
            if let Rule::Terminal(symbol) = *rule {
                numbers[old] = RuleId::from_index(terminals.len());
                terminals.push(symbol);
            }
        }
        let mut pairs: Vec<Pair> = Vec::with_capacity(used_rules().count() - terminals.len());
        for (old, rule) in used_rules() {
            if let Rule::Pair(Pair { left, right }) = *rule {
                numbers[old] = RuleId::from_index(terminals.len() + pairs.len());
                pairs.push(Pair::new(numbers[left.index()], numbers[right.index()]));
            }
        }
        for rule in &mut start {
            *rule = numbers[rule.index()];
        }
        Slp::from_parts(terminals, pairs, start)
    }

    pub(crate) fn rule_len(&self, rule: RuleId) -> Result<u64, Error> {
        self.lens.get(rule.index()).copied().ok_or(Error::Dangling { rule, rules: self.lens.len() })
    }

    fn push(&mut self, rule: Rule, len: u64) -> Result<RuleId, Error> {
        if self.rules.len() >= Slp::MAX_SIZE {
            return Err(Error::TooManyRules);
        }
        self.rules.push(rule);
        self.lens.push(len);
        Ok(RuleId::from_index(self.rules.len() - 1))
    }

    /// For each rule, whether it can be reached from `start`.
    fn used_by(&self, start: &[RuleId]) -> Result<Vec<bool>, Error> {
        let mut used: Vec<bool> = vec![false; self.rules.len()];
        for &rule in start {
            self.rule_len(rule)?;
            used[rule.index()] = true;
        }
        for (number, rule) in self.rules.iter().enumerate().rev() {
            if let (true, Rule::Pair(pair)) = (used[number], rule) {
                used[pair.left.index()] = true;
                used[pair.right.index()] = true;
            }
        }
        Ok(used)
    }
}

/// A grammar with no pairs: the symbols themselves are the start sequence.
///
/// # Panics
/// If its size would pass [`Slp::MAX_SIZE`].
impl<S: Into<Symbol>> FromIterator<S> for Slp {
    fn from_iter<I: IntoIterator<Item = S>>(symbols: I) -> Slp {
        let mut builder = SlpBuilder::new();
        let start: Result<Vec<RuleId>, Error> =
            symbols.into_iter().map(|symbol| builder.terminal(symbol.into())).collect();
        start.and_then(|start| builder.finish(start)).expect("too many symbols for one grammar")
    }
}
