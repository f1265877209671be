//! Queries on one position: `access`, `successor` and `successor-deep`.
//!
//! Each query's position depends on the answer before it, so these are latencies.

use anyhow::Result;
use labelled_successor::{HeavyConst, Label, SuccessorIndex, Walk, Wide};
use packed_bits::{BitOps, Kernel, dispatch};
use qwt::mem_dbg::{MemSize, SizeFlags};
use qwt::{HQWT256, QWT256, RankUnsigned, SelectUnsigned};
use slp::{AccessIndex, Slp};

use crate::report::{Case, Goal, Row};
use crate::rivals::descent::Descent;
use crate::settings::Settings;
use crate::timing::{race, show_time};
use crate::workloads::grammars;
use crate::workloads::probes::{Probe, chase, plain_successors, probes};
use crate::workloads::texts::{Kind, Text};

/// Enough that a run is not mostly spent bringing its structure back into the cache.
fn queries(settings: &Settings) -> usize {
    settings.size(10_000, 200_000, 200_000)
}

pub(super) fn measure(settings: &Settings) -> Result<Vec<Row>> {
    let (mut accesses, mut successors): (Vec<Case>, Vec<Case>) = (Vec::new(), Vec::new());
    let mut is_small: bool = true;
    for kind in Kind::REPETITIVE {
        if settings.wants("access") || settings.wants("successor") {
            let text = Text::load(settings, kind)?;
            if settings.wants("access") {
                accesses.push(access(settings, &text)?);
            }
            if settings.wants("successor") {
                is_small &= successor(settings, &text, &mut successors)?;
            }
        }
    }
    let mut rows: Vec<Row> = Vec::new();
    if !accesses.is_empty() {
        rows.push(Row::new("access", "plain descent", &[Goal::EachAtLeast(2.0)], accesses));
    }
    if !successors.is_empty() {
        let row = Row::new("successor", "qwt rank + select", &[Goal::EachAtLeast(4.0)], successors);
        rows.push(row.and("≤ 1/10 of its space", is_small));
    }
    if settings.wants("successor-deep") {
        let goals = [Goal::EachAtLeast(100.0)];
        let row = Row::new("successor-deep", "the O(h) walk", &goals, vec![deep(settings)?]);
        // This goal was set for the generated chain.
        rows.push(row.judged(true));
    }
    Ok(rows)
}

fn each(seconds: f64, probes: &[Probe]) -> String {
    show_time(seconds / probes.len() as f64)
}

fn access(settings: &Settings, text: &Text) -> Result<Case> {
    // Exact Re-Pair on a generated text would take longer than all the rest.
    let slp: Slp = match settings.data {
        Some(_) => grammars::repair(settings, text)?,
        None => grammars::packed(text)?,
    };
    let (index, descent) = (AccessIndex::new(&slp)?, Descent::new(&slp));
    let probes: Vec<Probe> = probes(queries(settings), slp.len(), |_| 0);
    let expected: u64 = chase(&probes, |position, _| Some(text.bytes[position as usize].into()));
    let mut ours = || Ok(chase(&probes, |position, _| index.get(position).map(u64::from)));
    let mut theirs = || Ok(chase(&probes, |position, _| Some(descent.get(position).into())));
    let [ours, theirs] = race(settings, &expected, [&mut ours, &mut theirs])?;
    let times: String = format!("{} against {}", each(ours, &probes), each(theirs, &probes));
    let detail: String = format!("{times}; {} kB", index.heap_size() / 1000);
    Ok(Case { name: text.name.clone(), ratio: theirs / ours, detail })
}

/// Rank and then select, compiled with the instructions that the processor has.
struct RankSelect<'a, T>(&'a T, &'a [Probe]);

impl<T: RankUnsigned<Item = u8> + SelectUnsigned> Kernel for RankSelect<'_, T> {
    type Output = u64;

    #[inline(always)]
    fn run<B: BitOps>(self, _: B) -> u64 {
        chase(
            self.1,
            #[inline(always)]
            |position, label| {
                let before: usize = self.0.rank(label as u8, position as usize + 1)?;
                self.0.select(label as u8, before).map(|position| position as u64)
            },
        )
    }
}

/// Adds two cases, and returns whether the index is within its space.
fn successor(settings: &Settings, text: &Text, cases: &mut Vec<Case>) -> Result<bool> {
    let slp: Slp = grammars::packed(text)?;
    // Both sides get a dense alphabet.
    let mut labels: [u8; 256] = [0; 256];
    for (label, &byte) in (0..=u8::MAX).zip(slp.terminals()) {
        labels[byte as usize] = label;
    }
    let sigma: usize = slp.terminals().len();
    let plain: Vec<u8> = text.bytes.iter().map(|&byte| labels[usize::from(byte)]).collect();
    let index = Wide::new(&slp, sigma, |byte| [labels[byte as usize].into()])?;
    let our_bytes: usize = index.heap_size();
    let (flat, huffman) = (QWT256::from(plain.clone()), HQWT256::from(plain.clone()));

    let mut is_small: bool = true;
    for (labels, probes) in [
        (
            "labels as in the text",
            probes(queries(settings), slp.len(), |r| Label::from(*r.pick(&plain))),
        ),
        (
            "labels uniform",
            probes(queries(settings), slp.len(), |random| random.below(sigma) as Label),
        ),
    ] {
        let mut ours = || Ok(chase(&probes, |position, label| index.successor(position, label)));
        let mut by_flat = || Ok(dispatch(RankSelect(&flat, &probes)));
        let mut by_huffman = || Ok(dispatch(RankSelect(&huffman, &probes)));
        let expected: u64 = dispatch(RankSelect(&flat, &probes));
        let [ours, by_flat, by_huffman] =
            race(settings, &expected, [&mut ours, &mut by_flat, &mut by_huffman])?;
        let (rival, theirs, their_bytes) = if by_flat < by_huffman {
            ("QWT256", by_flat, flat.mem_size(SizeFlags::default()))
        } else {
            ("HQWT256", by_huffman, huffman.mem_size(SizeFlags::default()))
        };
        is_small &= 10 * our_bytes <= their_bytes;
        let detail: String = format!(
            "{} in {} kB against {} in {} kB ({rival})",
            each(ours, &probes),
            our_bytes / 1000,
            each(theirs, &probes),
            their_bytes / 1000
        );
        cases.push(Case { name: format!("{}, {labels}", text.name), ratio: theirs / ours, detail });
    }
    Ok(is_small)
}

fn deep(settings: &Settings) -> Result<Case> {
    const SIGMA: u32 = 64;
    let height: usize = if settings.quick { 10_000 } else { 1_000_000 };
    let slp: Slp = grammars::chains(height, height, SIGMA)?;
    let walk = Walk::new(&slp, SIGMA as usize, |symbol| [symbol])?;
    let heavy = HeavyConst::new(&slp, SIGMA as usize, |symbol| [symbol])?;
    let probes: Vec<Probe> = probes(50, slp.len(), |random| random.below(SIGMA as usize) as Label);
    let expected: u64 = plain_successors(&probes, &Vec::from_iter(slp.symbols(..)));
    let mut ours = || Ok(chase(&probes, |position, label| heavy.successor(position, label)));
    let mut theirs = || Ok(chase(&probes, |position, label| walk.successor(position, label)));
    let [ours, theirs] = race(settings, &expected, [&mut ours, &mut theirs])?;
    let detail: String = format!("{} against {}", each(ours, &probes), each(theirs, &probes));
    Ok(Case { name: format!("generated chain of height {height}"), ratio: theirs / ours, detail })
}
