//! Keeps the events outside `--since` and `--until` from being first steps.

use subseq_match::Event;

use crate::Error;
use crate::batch::Period;
use crate::query::{Conditions, Term};
use crate::source::Columns;

#[derive(Debug)]
pub(super) struct StartFilter {
    /// `None` if a first step may come at any time.
    period: Option<Period>,
    /// A key, and the verdict on all its later events. Its times only rise, so they need no reading.
    verdict: Option<(u64, bool)>,
}

impl StartFilter {
    pub(super) fn new(conditions: &Conditions) -> StartFilter {
        StartFilter {
            period: Some(conditions.start).filter(|&period| period != Period::ALWAYS),
            verdict: None,
        }
    }

    /// The terms that `event` may stand for.
    #[inline(always)]
    pub(super) fn terms<'e>(
        &mut self,
        event: Event<'e, u64>,
        columns: &mut dyn Columns,
    ) -> Result<&'e [Term], Error> {
        let Some(period) = self.period else { return Ok(event.steps) };
        let [later @ .., 0] = event.steps else { return Ok(event.steps) };
        let may_start: bool = match self.verdict {
            Some((key, may_start)) if key == event.group => may_start,
            _ => {
                let (time, Period { since, until }) = (columns.time(event.position)?, period);
                if time >= until || (time >= since && until == Period::ALWAYS.until) {
                    self.verdict = Some((event.group, time < until));
                }
                period.contains(time)
            }
        };
        Ok(if may_start { event.steps } else { later })
    }
}
