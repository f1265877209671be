//! A query on a plain log that has no keys and no times, as it is read.

use event_log::{Format, Reader};
use subseq_match::Event;

use super::classes::{Classes, Classifier};
use super::doubts::Doubts;
use super::follower::Timeless;
use super::found::Spot;
use super::online::{Match, Online};
use super::{Found, Job, Query, Step, Stop, Tally};
use crate::gather::{Gatherer, NO_CLASS, Sieve};
use crate::group::{Batch, Notes, Shown};
use crate::series::{Held, Series};
use crate::{Error, Warning};

pub(super) fn run(
    query: &Query,
    (classifier, sieve): (&Classifier<'_>, Sieve<'_>),
    (series, reader): (Series, Reader),
    job: &mut Job<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Tally, Error> {
    let (format, options): (Format, _) = (series.format, series.options.clone());
    let mut gatherer = Gatherer::new(reader, sieve);
    if !series.is_at_hand && (job.reports() || query.limit.is_some()) {
        // Its windows are due as soon as a pipe has given their lines.
        gatherer.ahead = 0;
    }
    let mut online: Online<'_, u64, Shown> = Online::new(query, classifier.steps, job.goal(), 0);
    let (mut classes, mut doubts, mut next) =
        (Classes::new(), Doubts::new(classifier.steps), 0_u64);
    let mut take = |batch: Batch| -> Result<(), Stop> {
        query.interrupt.check()?;
        classifier.update(&mut classes);
        doubts.see(&batch, Some(&classes));
        let mut notes = Notes::new(usize::MAX);
        notes.extend(&batch.notes)?;
        for (position, row) in (next..).zip(&batch.rows).filter(|(_, row)| row.name != NO_CLASS) {
            let shown: Option<Shown> = query.show.then(|| notes.get(row.payload())).transpose()?;
            let line: u64 = shown.as_ref().map_or(row.payload(), |shown| shown.line);
            let mark = || shown.clone().unwrap_or_default();
            let event = Event { position, group: 0, steps: classes.terms(row.name), label: line };
            if let Some(Match { steps: count, first, marks, .. }) =
                online.push(event, mark, &mut Timeless)?
            {
                let spot = |line: u64| Spot { line, word: 0 };
                let step = |Shown { line, event, text }: &Shown| {
                    Step::in_log(format, spot(*line), event, text.clone().unwrap_or_default())
                };
                let steps: Vec<Step> = marks.iter().map(step).collect();
                job.report(count, &Found::in_log(format, None, [spot(first), spot(line)], &steps))?;
            }
        }
        next += batch.rows.len() as u64;
        if online.is_settled() { Err(Stop::Enough) } else { Ok(()) }
    };
    let held: Held = series.held();
    let outcome =
        series.files(&held).try_for_each(|file| gatherer.read(file?, &mut take).map(drop));
    let is_whole: bool = Stop::settle(outcome)?;
    warnings.extend(Warning::from_summary(gatherer.finish()?));
    warnings.extend(doubts.warnings(&options).filter(|_| is_whole));
    online.end_key(next);
    online.tally()
}
