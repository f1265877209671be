//! Writes the body of a log, each segment in the [form](super::form) that suits it.
//!
//! A part's columns are written as it comes, and its names go to a compressor. Once that is full,
//! its grammar shows which lists the segment's parts need, and is expanded to make them. If the
//! grammar does not pay, ever more parts get lists straight away before the next attempt.

use std::sync::Arc;

use ordered_tasks::Queue;
use slp::{Slp, Symbol};
use slp_compress::{Compressor, Method};

use super::form::Unlisted;
use super::piece::Piece;
use crate::Error;

/// A segment ends once its compressor holds so many times the length of a part, or twice that
/// if it has found repeats enough to hold less than a byte for each position.
const SEGMENT_PARTS: u64 = 3;
/// After each attempt in a row that did not pay, so many times more parts are passed over.
const BACK_OFF: usize = 4;
/// For each so many positions of a part, one rule loads in no time worth counting.
const POSITIONS_PER_FREE_RULE: usize = 256;

/// How [`Writer::body`](crate::Writer::body) writes a log's events.
#[derive(Clone, Copy, Debug)]
pub struct BodyOptions {
    /// The symbol after the last name.
    pub barrier: Symbol,
    /// With any method but the default, the grammar is kept whether it pays or not.
    pub method: Method,
    /// The most positions in a part.
    pub part_len: usize,
    /// How many parts may be under way at once.
    pub depth: usize,
}

/// Gives `write` the pieces of `parts`, each of which comes with its string. `columns` makes the first piece of each.
pub(crate) fn write_body<T: Send, E: From<Error>>(
    options: BodyOptions,
    parts: impl Iterator<Item = Result<(T, Vec<Symbol>), E>>,
    columns: impl Fn(T) -> Result<Piece, Error> + Sync,
    write: &mut dyn FnMut(&Piece) -> Result<(), Error>,
) -> Result<(), E> {
    let work = |task: Task<T>| match task {
        Task::Columns(part) => columns(part),
        Task::Lists(symbols, unlisted) => Ok(Piece::lists(&symbols, options.barrier, &unlisted)),
        Task::Grammar(grammar, unlisted) => Ok(Piece::grammar(&grammar, &unlisted)),
        Task::Gap(len) => Ok(Piece::gap(len)),
    };
    ordered_tasks::run(options.depth, work, |queue| {
        let mut body = Body { options, queue, write, segment: None, to_pass: 0, back_off: 1 };
        for part in parts {
            let (part, symbols) = part?;
            body.add(Task::Columns(part))?;
            body.add_names(symbols)?;
        }
        body.end_segment()?;
        Ok(body.queue.try_for_each(|piece| (body.write)(&piece?))?)
    })
}

enum Task<T> {
    Columns(T),
    Lists(Vec<Symbol>, Arc<Unlisted>),
    Grammar(Arc<Slp>, Arc<Unlisted>),
    Gap(u64),
}

struct Body<'a, 'queue, T> {
    options: BodyOptions,
    queue: &'a mut Queue<'queue, Task<T>, Result<Piece, Error>>,
    write: &'a mut dyn FnMut(&Piece) -> Result<(), Error>,
    segment: Option<OpenSegment>,
    /// How many more parts get lists with no attempt at a grammar.
    to_pass: usize,
    /// How many parts are passed over for each of the next segment, if that does not pay.
    back_off: usize,
}

struct OpenSegment {
    compressor: Compressor,
    /// The position in it after each of its parts.
    ends: Vec<u64>,
}

impl<T> Body<'_, '_, T> {
    /// Takes the string of the latest part.
    fn add_names(&mut self, symbols: Vec<Symbol>) -> Result<(), Error> {
        let len = symbols.len() as u64;
        if self.to_pass > 0 {
            self.to_pass -= 1;
            self.add(Task::Gap(len))?;
            return self.add(Task::Lists(symbols, Arc::new(Unlisted::None)));
        }
        let OpenSegment { compressor, ends } = self.segment.get_or_insert_with(|| OpenSegment {
            compressor: Compressor::new(self.options.method),
            ends: Vec::new(),
        });
        compressor.feed(&symbols).map_err(too_large)?;
        drop(symbols);
        let end: u64 = ends.last().unwrap_or(&0) + len;
        ends.push(end);
        let limit: u64 = SEGMENT_PARTS * self.options.part_len as u64;
        let is_full: bool = compressor.backlog() >= end.clamp(limit, 2 * limit);
        if is_full { self.end_segment() } else { Ok(()) }
    }

    fn end_segment(&mut self) -> Result<(), Error> {
        let Some(OpenSegment { compressor, ends }) = self.segment.take() else { return Ok(()) };
        let BodyOptions { barrier, method, part_len, .. } = self.options;
        let grammar: Arc<Slp> = Arc::new(compressor.finish().map_err(too_large)?);
        let free_rules = (part_len / POSITIONS_PER_FREE_RULE) as u64;
        let chosen: Option<Unlisted> = Unlisted::choose(&grammar, barrier, free_rules);
        let (pays, unlisted) = (chosen.is_some(), Arc::new(chosen.unwrap_or(Unlisted::None)));
        if !pays && method == Method::Auto {
            self.back_off = self.back_off.saturating_mul(BACK_OFF);
            self.to_pass = ends.len().saturating_mul(self.back_off);
            self.add(Task::Gap(grammar.len()))?;
        } else {
            self.back_off = 1;
            self.add(Task::Grammar(Arc::clone(&grammar), Arc::clone(&unlisted)))?;
        }
        let mut start: u64 = 0;
        for end in ends {
            let mut symbols: Vec<Symbol> = Vec::new();
            if *unlisted != Unlisted::All {
                let mut chunks = grammar.chunks(start..end, |symbol| symbol);
                while let Some(chunk) = chunks.next_chunk() {
                    symbols.extend_from_slice(chunk);
                }
            }
            self.add(Task::Lists(symbols, Arc::clone(&unlisted)))?;
            start = end;
        }
        Ok(())
    }

    fn add(&mut self, task: Task<T>) -> Result<(), Error> {
        self.queue.push(task).map_or(Ok(()), |piece| (self.write)(&piece?))
    }
}

/// A segment is far below every limit of the compressor, unless the parts are longer than they may be.
fn too_large(cause: slp_compress::Error) -> Error {
    Error::misuse(cause.to_string())
}
