//! A condition on the value of a field, such as `status>=500`.

use std::cmp::Ordering;
use std::sync::atomic::{self, AtomicBool};

use regex::Regex;

use super::decimal::Decimal;
use crate::{Error, Warning};

#[derive(Debug)]
pub(crate) struct Condition {
    /// As it was given.
    text: String,
    test: Test,
    is_negated: bool,
    /// In a comparison: whether 0 meets it, and the greatest whole number that fares as 0 does.
    on_whole_numbers: Option<(bool, u64)>,
    /// Set until a record shows that the condition is no mistake: one with a number for a comparison, or
    /// with the very text for a slip such as `status==200`.
    is_in_doubt: AtomicBool,
}

#[derive(Debug)]
enum Test {
    Equals(String),
    Matches(Regex),
    /// A value passes if comparing it with this number gives either ordering.
    Compares(String, [Ordering; 2]),
}

impl Condition {
    /// The name of the field in `text`, and the condition on it. `option` is for messages.
    pub(super) fn parse<'a>(
        option: &'static str,
        text: &'a str,
    ) -> Result<(&'a str, Condition), Error> {
        const OPERATORS: [&str; 8] = ["!=", "!~", "<=", ">=", "=", "~", "<", ">"];
        let refuse = |problem: String| Error::condition(option, format!("{text:?} {problem}"));
        let operator_at = |(at, _): (usize, char)| {
            let operator: &str =
                OPERATORS.into_iter().find(|operator| text[at..].starts_with(operator))?;
            Some((text[..at].trim(), operator, &text[at + operator.len()..]))
        };
        let Some((field, operator, operand)) =
            text.char_indices().find_map(operator_at).filter(|(field, ..)| !field.is_empty())
        else {
            let forms: &str = "FIELD=TEXT, FIELD!=TEXT, FIELD~REGEX, FIELD!~REGEX, or FIELD<N with <, <=, > or >=";
            return Err(refuse(format!("is no condition; give {forms}, in quotes for a shell")));
        };
        let compare = |orders: [Ordering; 2]| match Decimal::parse(operand) {
            Some(_) => Ok(Test::Compares(operand.to_owned(), orders)),
            None => {
                Err(refuse(format!("needs a decimal number after {operator}, such as 500 or -2.5")))
            }
        };
        let test: Test = match operator {
            "=" | "!=" => Test::Equals(operand.to_owned()),
            "~" | "!~" => Test::Matches(
                Regex::new(operand).map_err(|cause| refuse(format!("has a bad regex: {cause}")))?,
            ),
            "<" => compare([Ordering::Less; 2])?,
            "<=" => compare([Ordering::Less, Ordering::Equal])?,
            ">" => compare([Ordering::Greater; 2])?,
            _ => compare([Ordering::Greater, Ordering::Equal])?,
        };
        let (text, is_negated) = (text.to_owned(), operator.starts_with('!'));
        let is_in_doubt: bool = match &test {
            Test::Equals(text) => text.starts_with([' ', '=', '~', '<', '>']),
            Test::Matches(_) => false,
            Test::Compares(..) => true,
        };
        let is_in_doubt = AtomicBool::new(is_in_doubt);
        let condition = Condition { text, test, is_negated, on_whole_numbers: None, is_in_doubt };
        Ok((field, Condition { on_whole_numbers: condition.threshold(), ..condition }))
    }

    /// A comparison changes its verdict at most once as numbers rise, so a binary search finds where.
    fn threshold(&self) -> Option<(bool, u64)> {
        let Test::Compares(..) = self.test else { return None };
        let at_zero: bool = self.holds("0");
        let raise = |last: u64, bit: u32| {
            let next: u64 = last | 1 << bit;
            if self.holds(&next.to_string()) == at_zero { next } else { last }
        };
        Some((at_zero, (0..u64::BITS).rfold(0, raise)))
    }

    /// Whether a record with this `number` meets it, if it is a comparison.
    #[inline]
    pub(super) fn holds_for_number(&self, number: u64) -> Option<bool> {
        self.on_whole_numbers.map(|(at_zero, last)| at_zero == (number <= last))
    }

    /// Whether a record with this `value` meets it. That of a record which lacks the field is empty.
    pub(super) fn holds(&self, value: &str) -> bool {
        let passes = || match &self.test {
            Test::Equals(text) => value == text,
            Test::Matches(regex) => regex.is_match(value),
            Test::Compares(bound, orders) => (Decimal::parse(value).zip(Decimal::parse(bound)))
                .is_some_and(|(number, bound)| orders.contains(&number.compare(&bound))),
        };
        self.is_negated != (!value.is_empty() && passes())
    }

    /// Whether it should be [shown](Condition::see) more values.
    #[inline]
    pub(super) fn is_in_doubt(&self) -> bool {
        self.is_in_doubt.load(atomic::Ordering::Relaxed)
    }

    /// Takes note of a `value` that some record has.
    pub(super) fn see(&self, value: &str) {
        let settles: bool = match &self.test {
            Test::Equals(text) => value == text,
            _ => Decimal::parse(value).is_some(),
        };
        if settles {
            self.is_in_doubt.store(false, atomic::Ordering::Relaxed);
        }
    }

    /// What to say once the log has been read, if no value could make a difference.
    pub(super) fn warning(&self) -> Option<Warning> {
        let problem: &str = match &self.test {
            Test::Equals(text) if text.is_empty() => {
                "an empty field counts as missing; FIELD~. keeps the records that have it, and FIELD!~. those that lack it"
            }
            _ if !self.is_in_doubt() => return None,
            Test::Equals(_) => {
                "no record has that text, which is all that follows the first =, spaces too"
            }
            _ => "no record meets it, since none has a decimal number in that field",
        };
        Some(Warning::Field { given: self.text.clone(), problem })
    }
}
