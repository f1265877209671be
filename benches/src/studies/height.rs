//! Labelled successor: query time against the grammar's height.

use anyhow::Result;
use labelled_successor::{HeavyConst, HeavyLog, Label, SuccessorIndex, Walk, Wide};
use slp::{Slp, Symbol};

use super::crossing;
use crate::chart::{Chart, Series, Style};
use crate::settings::Settings;
use crate::timing::time;
use crate::workloads::grammars;
use crate::workloads::probes::{Probe, chase, plain_successors, probes};

pub(super) const ID: &str = "successor-height";
const SIGMA: usize = 64;

pub(super) fn run(settings: &Settings) -> Result<Chart> {
    let len: usize = settings.size(1 << 10, 1 << 18, 1 << 20);
    let mut series: Vec<Series> = Vec::new();
    for chain in (2..=len.ilog2()).step_by(2).map(|log| (1 << log) - 1) {
        let slp: Slp = grammars::chains(len, chain, SIGMA as Symbol)?;
        let text: Vec<Symbol> = slp.symbols(..).collect();
        let all: Vec<Probe> = probes(20_000, slp.len(), |random| random.below(SIGMA) as Label);
        // The walk takes time in proportion to the height, so it gets fewer queries.
        let few: &[Probe] = &all[..(all.len() * 64 / chain).clamp(20, all.len())];
        let itself = |symbol: Symbol| [symbol];
        let indexes: [(&str, &dyn SuccessorIndex, &[Probe]); 4] = [
            ("walk", &Walk::new(&slp, SIGMA, itself)?, few),
            ("heavy-const", &HeavyConst::new(&slp, SIGMA, itself)?, &all),
            ("heavy-log", &HeavyLog::new(&slp, SIGMA, itself)?, &all),
            ("wide", &Wide::new(&slp, SIGMA, itself)?, &all),
        ];
        for (name, index, probes) in indexes {
            let run = || Ok(chase(probes, |position, label| index.successor(position, label)));
            let seconds: f64 = time(settings, &plain_successors(probes, &text), run)?;
            Series::add(&mut series, name, slp.height().into(), seconds / probes.len() as f64);
        }
    }
    let finding = |heavy: &Series| match crossing(&series[0], heavy) {
        Some(height) => {
            format!("{} overtakes the walk at a height of about {height:.0}", heavy.name)
        }
        None => format!("{} and the walk do not cross", heavy.name),
    };
    Ok(Chart {
        id: ID,
        title: "successor: time for a query against the grammar's height",
        subtitle: format!("2^{} random symbols of {SIGMA} kinds, in chains of rules.", len.ilog2()),
        x_label: "height",
        style: Style::Lines,
        findings: series[1..3].iter().map(finding).collect(),
        series,
    })
}
