//! A funnel with no conditions, worked out on the rules and not on the events.
//!
//! Such a key reaches as many steps as one greedy matcher from its first event does. So all
//! that matters of a rule is where it takes that matcher, and whether a key ends inside it.

use std::hint::select_unpredictable;

use slp::{Pair, RuleId, Slp};
use subseq_store::{Strings, log};

use super::steps::{Steps, Term};

/// With more steps, the table costs more than a pass over the events.
pub(super) const MAX_STEPS: usize = 30;

/// How many steps a matcher has matched.
type State = u8;
/// In the place of a state, says that no key ends in a rule.
const OPEN: State = State::MAX;

/// A row of m + 2 states for each rule. First, for each state, the one to which the rule
/// takes it by its end or its first barrier. Then the state after its last barrier.
struct Table {
    width: usize,
    cells: Vec<State>,
}

impl Table {
    #[inline]
    fn next(&self, rule: RuleId, state: State) -> State {
        self.cells[rule.index() * self.width + usize::from(state)]
    }

    #[inline]
    fn after_barrier(&self, rule: RuleId) -> State {
        self.cells[(rule.index() + 1) * self.width - 1]
    }

    /// Adds the row of `pair`.
    fn join(&mut self, Pair { left, right }: Pair) {
        let [after_left, after_right] = [left, right].map(|rule| self.after_barrier(rule));
        for state in 0..self.width as State - 1 {
            let middle: State = self.next(left, state);
            self.cells.push(if after_left == OPEN { self.next(right, middle) } else { middle });
        }
        let goes_on: bool = after_left != OPEN && after_right == OPEN;
        self.cells.push(if goes_on { self.next(right, after_left) } else { after_right });
    }
}

/// How many keys reach each step, in O(nm) time.
pub(super) fn keys_reaching(grammar: &Slp, names: &Strings, steps: &mut Steps) -> Vec<u64> {
    let (last, width) = (steps.len() as State, steps.len() + 2);
    let mut table = Table { width, cells: Vec::with_capacity(width * grammar.rule_count()) };
    for &symbol in grammar.terminals() {
        let terms: &[Term] = steps.classify_symbol(symbol, Some(names));
        table.cells.extend((0..=last).map(|state| state + u8::from(terms.contains(&state.into()))));
        table.cells.push(if symbol == log::barrier(names) { 0 } else { OPEN });
    }
    grammar.pairs().iter().for_each(|&pair| table.join(pair));

    // Each key is counted, by the state that it ends in, at the lowest place that holds both its
    // barrier and the one before: in the start sequence, or else at every use of one pair.
    let mut ended = [0_u64; 1 << State::BITS];
    let mut uses: Vec<u64> = vec![0; grammar.rule_count()];
    let mut state: State = 0;
    for &rule in grammar.start() {
        let (next, after) = (table.next(rule, state), table.after_barrier(rule));
        ended[usize::from(next)] += u64::from(after != OPEN);
        state = select_unpredictable(after == OPEN, next, after);
        uses[rule.index()] += 1;
    }
    for (index, &Pair { left, right }) in grammar.pairs().iter().enumerate().rev() {
        let count: u64 = uses[grammar.terminals().len() + index];
        uses[left.index()] += count;
        uses[right.index()] += count;
        if table.after_barrier(left) != OPEN && table.after_barrier(right) != OPEN {
            ended[usize::from(table.next(right, table.after_barrier(left)))] += count;
        }
    }
    (1..=steps.len()).map(|state| ended[state..].iter().sum()).collect()
}
