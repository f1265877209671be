//! A funnel with no conditions, worked out on the rules and not on the symbols.
//!
//! Such a group reaches as many steps as one greedy matcher from its first symbol does. So all
//! that matters of a rule is where it takes that matcher, and whether a group ends inside it.

use std::hint::select_unpredictable;

use slp::{Pair, RuleId, Slp};

use crate::classes::{BARRIER, Class, Classes};

/// With more steps, the table costs more than a pass over the symbols.
pub(super) const MAX_STEPS: usize = 30;

/// How many steps a matcher has matched.
type State = u8;
/// In the place of a state, says that no group ends in a rule.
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

/// How many groups reach each step, in O(nm) time.
pub(super) fn groups_reaching(slp: &Slp, classes: &Classes) -> Vec<u64> {
    let (last, width) = (classes.steps() as State, classes.steps() + 2);
    let mut table = Table { width, cells: Vec::with_capacity(width * slp.rule_count()) };
    for &symbol in slp.terminals() {
        let class: Class = classes.of(symbol);
        let steps: u64 = classes.row(class)[0];
        table.cells.extend((0..=last).map(|state| state + (steps >> state & 1) as State));
        table.cells.push(if class == BARRIER { 0 } else { OPEN });
    }
    slp.pairs().iter().for_each(|&pair| table.join(pair));

    // Each group is counted, by the state that it ends in, at the lowest place that holds both its
    // barrier and the one before: in the start sequence, or else at every use of one pair.
    let mut ended = [0_u64; 1 << State::BITS];
    let mut uses: Vec<u64> = vec![0; slp.rule_count()];
    let mut state: State = 0;
    for &rule in slp.start() {
        let (next, after) = (table.next(rule, state), table.after_barrier(rule));
        ended[usize::from(next)] += u64::from(after != OPEN);
        state = select_unpredictable(after == OPEN, next, after);
        uses[rule.index()] += 1;
    }
    ended[usize::from(state)] += 1;
    for (index, &Pair { left, right }) in slp.pairs().iter().enumerate().rev() {
        let count: u64 = uses[slp.terminals().len() + index];
        uses[left.index()] += count;
        uses[right.index()] += count;
        if table.after_barrier(left) != OPEN && table.after_barrier(right) != OPEN {
            ended[usize::from(table.next(right, table.after_barrier(left)))] += count;
        }
    }
    (1..=classes.steps()).map(|state| ended[state..].iter().sum()).collect()
}
