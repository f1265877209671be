//! Coloured ancestors: query time against space, for every solution and rival.

use anyhow::Result;
use tree_color::{
    Adaptive, ClusteredConst, ClusteredLog, ColoredAncestors, FullTable, PathSummaries,
    TransposedMatrix,
};

use crate::chart::{Chart, Series, Style};
use crate::rivals::euler_tour::EulerTour;
use crate::rivals::parent_walk::ParentWalk;
use crate::settings::Settings;
use crate::timing::{show_time, time};
use crate::workloads::trees::{Shape, Workload, ask_each};

pub(super) const ID: &str = "color-time-space";
const COLORS: usize = 256;

pub(super) fn run(settings: &Settings) -> Result<Chart> {
    let nodes: usize = settings.size(1 << 12, 1 << 17, 1 << 19);
    let (mut series, mut marks): (Vec<Series>, Vec<String>) = (Vec::new(), Vec::new());
    let mut findings: Vec<String> = Vec::new();
    for (shape, rarity) in
        [Shape::Deep, Shape::Random].into_iter().flat_map(|s| [(s, 8), (s, 1024)])
    {
        let Workload { forest, colors, firsts, .. } =
            Workload::new(shape, nodes, COLORS, rarity, nodes)?;
        let tour = EulerTour::new(&forest, &colors)?;
        let expected: u64 = ask_each(&firsts, |node, color| tour.first_color(node, color));
        let mut results: Vec<(&str, f64, f64)> = Vec::new();
        // A macro, so that each query is inlined as it would be in a user's loop.
        macro_rules! measure {
            ($($name:literal: $index:ty),*) => {$(
                let index = <$index>::new(&forest, &colors)?;
                let run = || Ok(ask_each(&firsts, #[inline(always)] |v, c| index.first_color(v, c)));
                let seconds: f64 = time(settings, &expected, run)? / firsts.len() as f64;
                results.push(($name, index.heap_size() as f64 / nodes as f64, seconds));
            )*};
        }
        measure!(
            "Adaptive": Adaptive, "ClusteredConst": ClusteredConst,
            "ClusteredLog": ClusteredLog, "FullTable": FullTable,
            "PathSummaries": PathSummaries, "TransposedMatrix": TransposedMatrix,
            "parent walk (rival)": ParentWalk<true>, "Euler tour (rival)": EulerTour
        );
        for &(name, bytes, seconds) in &results {
            Series::add(&mut series, name, bytes, seconds);
        }
        let mark: String = format!("{shape}, density 1/{rarity}");
        let fastest = results.iter().min_by(|a, b| a.2.total_cmp(&b.2));
        let smallest = results.iter().min_by(|a, b| a.1.total_cmp(&b.1));
        let show = |&(name, bytes, seconds): &(&str, f64, f64)| {
            format!("{name} {} in {bytes:.0} B", show_time(seconds))
        };
        if let (Some(fastest), Some(smallest)) = (fastest, smallest) {
            let [default, fastest, smallest] = [&results[0], fastest, smallest].map(show);
            findings.push(format!("{mark}: {default}; fastest {fastest}; smallest {smallest}"));
        }
        marks.push(mark);
    }
    Ok(Chart {
        id: ID,
        title: "first_color: time for a query against space",
        subtitle: format!(
            "2^{} nodes and {COLORS} colours, at two densities. Lower and further left is better.",
            nodes.ilog2()
        ),
        x_label: "bytes a node",
        style: Style::Marks(marks),
        series,
        findings,
    })
}
