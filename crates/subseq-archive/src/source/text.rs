//! Parts from a plain text, FASTA or FASTQ: one for each run of symbols that is read.

use std::io;

use slp::Symbol;
use subseq_match::Window;
use subseq_store::{Coding, Occurrence, fasta};

use super::found::{Found, Key, Step};
use super::history::History;
use super::part::{Columns, Part, PartReader, Stop};
use crate::advice::AbsentResidues;
use crate::batch::{Class, NO_CLASS};
use crate::input::inputs::{Inputs, OpenArchives};
use crate::input::symbols::{Files, Item, Stream};
use crate::input::text::SymbolRun;
use crate::query::{Classes, Request, Steps};
use crate::{Error, Warning};

/// Hands `reader` all of `inputs`. With `as_symbols` the parts hold symbols, and otherwise events.
pub(crate) fn read_text(
    request: &Request,
    inputs: Inputs,
    as_symbols: bool,
    reader: &mut dyn PartReader,
    warnings: &mut Vec<Warning>,
) -> Result<(), Error> {
    let Request { query, steps, name, format, options, .. } = request;
    let open: OpenArchives = inputs.open_archives();
    let check = |_: &[u8]| query.interrupt.check().map_err(io::Error::other);
    let files: Files<'_> = Box::new(inputs.files(&open).map(|file| Ok(file?.tee(check))));
    let mut classifier: Option<SymbolClassifier<'_>> =
        (!as_symbols).then(|| SymbolClassifier::new(steps));
    let mut absent = AbsentResidues::new(steps, *format);
    let mut columns = StreamColumns {
        coding: steps.coding,
        key: None,
        key_start: 0,
        history: History::default(),
    };
    let (mut start, mut events): (u64, Vec<Occurrence>) = Default::default();
    let outcome: Result<(), Stop> =
        Stream::new(name, *format, options, files)?.read(warnings, |item| {
            let mut part = Part { key_start: columns.key_start, ..Part::default() };
            let run: SymbolRun<'_> = match item {
                // A barrier stands before each key, and ends the one before.
                Item::Key(name) => {
                    name.clone_into(columns.key.get_or_insert_default());
                    columns.key_start = start + 1;
                    part.key_ends.extend(request.needs_key_ends().then_some(0));
                    SymbolRun::Bytes(&[fasta::BARRIER])
                }
                Item::Run(run) => {
                    absent.see(run.iter());
                    if let Some(classifier) = &mut classifier {
                        match run {
                            SymbolRun::Bytes(bytes) => classifier.find_events(bytes, &mut events),
                            SymbolRun::Symbols(all) => classifier.find_events(all, &mut events),
                        }
                    }
                    run
                }
            };
            if query.show {
                columns.history.push(run, || reader.live_positions());
            }
            part.positions = start..start + run.len() as u64;
            start = part.positions.end;
            match &classifier {
                Some(classifier) => part.terms = classifier.classes.lists[..].into(),
                None => part.symbols = Some(run),
            }
            part.events = std::mem::take(&mut events);
            reader.read_part(&part, &mut columns)?;
            events = part.events;
            events.clear();
            Ok(())
        });
    if Stop::is_complete(outcome)? {
        warnings.extend(absent.warnings());
    }
    Ok(())
}

/// Gives each symbol its class when it first appears.
struct SymbolClassifier<'a> {
    steps: &'a Steps,
    classes: Classes,
    /// By symbol, one more than its class, or 0. Pages of symbols that never appear stay untouched.
    known: Vec<Class>,
}

impl<'a> SymbolClassifier<'a> {
    fn new(steps: &'a Steps) -> SymbolClassifier<'a> {
        SymbolClassifier {
            steps,
            classes: Classes::new(),
            known: vec![0; steps.coding.symbol_limit() as usize],
        }
    }

    /// Fills `events` with the `symbols` that match a term.
    fn find_events(&mut self, symbols: &[impl Copy + Into<Symbol>], events: &mut Vec<Occurrence>) {
        for (block, first) in symbols.chunks(64).zip((0..).step_by(64)) {
            // A bit for each match spares a branch on each symbol, which is hard to predict.
            let mut matches: u64 = block.iter().rev().fold(0, |matches, &symbol| {
                matches << 1 | u64::from(self.class(symbol.into()) != NO_CLASS)
            });
            events.extend((0..matches.count_ones()).map(|_| {
                let place: u32 = matches.trailing_zeros();
                matches &= matches - 1;
                let name: Class = self.class(block[place as usize].into());
                Occurrence { offset: first + place, key_start: 0, name }
            }));
        }
    }

    #[inline]
    fn class(&mut self, symbol: Symbol) -> Class {
        self.known[symbol as usize].checked_sub(1).unwrap_or_else(|| self.classify(symbol))
    }

    #[cold]
    fn classify(&mut self, symbol: Symbol) -> Class {
        let class: Class = self.classes.number(&self.steps.terms_of_symbol(symbol, None));
        self.known[symbol as usize] = class + 1;
        class
    }
}

struct StreamColumns {
    coding: Coding,
    /// The key that is being read, if there are keys, and the position of its first symbol.
    key: Option<String>,
    key_start: u64,
    history: History,
}

impl Columns for StreamColumns {
    fn locate(&mut self, window: Window) -> Result<Found<'_>, Error> {
        Ok(Found::in_text(self.key.as_deref().map(Key::Name), window, self.key_start))
    }

    fn steps(&mut self, _: Window, positions: &[u64]) -> Result<Vec<Step>, Error> {
        Ok(Step::in_text(positions, self.key_start, |range| {
            self.coding.encode_all(self.history.get(range))
        }))
    }
}
