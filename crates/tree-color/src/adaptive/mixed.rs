//! Sends each query to its colour's layout.

use std::hint::cold_path;

use super::column::Column;
use super::layout::{Layout, PackedLayout};
use super::order::Order;
use super::runs::Runs;
use crate::index::{STAGE, answer_in_chunks};
use crate::memory::held;
use crate::tree::Position;
use crate::{ClusteredConst, Color, ColoredAncestors, FirstQuery, LastQuery, NONE, NodeId, answer};

/// Lists, bitmaps and perhaps some cells. The methods are those of [`ColoredAncestors`].
#[derive(Clone, Debug)]
pub(super) struct Mixed {
    /// By colour.
    pub(super) layouts: Vec<PackedLayout>,
    pub(super) order: Order,
    pub(super) runs: Runs,
    pub(super) cells: Option<ClusteredConst>,
}

/// Evaluates `$in_runs` with the [`Column`] of a colour, which is one of two types,
/// or else `$in_cells` with its number in the cells.
macro_rules! by_layout {
    ($index:ident, $color:expr, $column:ident => $in_runs:expr, $number:pat => $in_cells:expr) => {
        match $index.layout($color) {
            Layout::List(finder) => by_layout!(@runs $index, finder, $column => $in_runs),
            Layout::Bitmap(finder) => by_layout!(@runs $index, finder, $column => $in_runs),
            Layout::Cells($number) => $in_cells,
        }
    };
    (@runs $index:ident, $finder:ident, $column:ident => $body:expr) => {{
        #[allow(unsafe_code)]
        // SAFETY: the build added each layout to these runs, for this order, and finished them.
        let $column = unsafe { Column::new(&$index.order, &$index.runs, $finder) };
        $body
    }};
}

impl Mixed {
    #[inline(always)]
    fn layout(&self, color: Color) -> Layout {
        // No more colours are in the cells than in all, so one that does not exist is not there.
        self.layouts.get(color as usize).map_or(Layout::Cells(color), |layout| layout.unpack())
    }

    /// Asks the cells about `nodes`. If there are none, the colour does not exist.
    #[inline(always)]
    fn ask_cells<const N: usize>(
        &self,
        nodes: [NodeId; N],
        ask: impl FnOnce(&ClusteredConst) -> Option<NodeId>,
    ) -> Option<NodeId> {
        let Some(cells) = &self.cells else {
            nodes.into_iter().for_each(|node| _ = self.order.position(node));
            return None;
        };
        ask(cells)
    }

    /// Out of line, to leave the registers of the caller's loop to the runs.
    #[inline(never)]
    fn lowest_in_cells(&self, node: NodeId, number: Color) -> NodeId {
        self.ask_cells([node], |cells| cells.first_color(node, number)).unwrap_or(NONE)
    }

    /// The answer to `first_color` or [`NONE`].
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(super) fn lowest(&self, node: NodeId, color: Color) -> NodeId {
        // This miss is under way before the layout, which may be guessed wrongly, is known.
        let position: Position = self.order.position(node);
        by_layout!(self, color,
            // SAFETY: the order has just given the position.
            column => unsafe { column.lowest_at(position) },
            number => {
                cold_path();
                self.lowest_in_cells(node, number)
            }
        )
    }

    /// Fetches what searches for these nodes and colours will read, one level of misses at a time.
    #[inline(always)]
    fn prefetch(&self, searches: impl Iterator<Item = (NodeId, Color)> + Clone) {
        searches.clone().for_each(|(node, _)| self.order.prefetch_position(node));
        for (node, color) in searches.clone() {
            by_layout!(self, color, column => column.prefetch_entry(node), _ => ());
        }
        for (node, color) in searches {
            by_layout!(self, color, column => column.prefetch_run(node), _ => ());
        }
    }

    #[inline]
    pub(super) fn strict_first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        by_layout!(self, color,
            column => column.lowest_above(node),
            number => self.ask_cells([node], |cells| cells.strict_first_color(node, number))
        )
    }

    #[inline]
    pub(super) fn last_color(&self, top: NodeId, bottom: NodeId, color: Color) -> Option<NodeId> {
        by_layout!(self, color,
            column => column.highest(top, bottom, self.layouts[color as usize].nesting),
            number => self.ask_cells([top, bottom], |cells| cells.last_color(top, bottom, number))
        )
    }

    pub(super) fn first_colors(&self, queries: &[FirstQuery]) -> Vec<Option<NodeId>> {
        answer_in_chunks::<_, STAGE>(queries, |queries, answers| {
            self.prefetch(queries.iter().map(|query| (query.node, query.color)));
            for (slot, query) in answers.iter_mut().zip(queries) {
                *slot = answer(self.lowest(query.node, query.color));
            }
        })
    }

    pub(super) fn last_colors(&self, queries: &[LastQuery]) -> Vec<Option<NodeId>> {
        answer_in_chunks::<_, STAGE>(queries, |queries, answers| {
            for query in queries {
                self.order.prefetch_end(query.top);
            }
            self.prefetch(queries.iter().map(|query| (query.bottom, query.color)));
            self.prefetch(queries.iter().map(|query| (query.top, query.color)));
            for (slot, query) in answers.iter_mut().zip(queries) {
                *slot = self.last_color(query.top, query.bottom, query.color);
            }
        })
    }

    /// The nodes that have `color`, in no order.
    pub(super) fn nodes_with(&self, color: Color) -> Box<dyn Iterator<Item = NodeId> + Send + '_> {
        by_layout!(self, color,
            column => Box::new(column.nodes()),
            number => Box::new(self.cells.iter().flat_map(move |cells| cells.nodes_with(number)))
        )
    }

    #[inline]
    pub(super) fn node_count(&self) -> usize {
        self.order.node_count()
    }

    #[inline]
    pub(super) fn color_count(&self) -> usize {
        self.layouts.len()
    }

    pub(super) fn heap_size(&self) -> usize {
        let cells: usize = self.cells.as_ref().map_or(0, ClusteredConst::heap_size);
        held(&self.layouts) + self.order.heap_size() + self.runs.heap_size() + cells
    }
}
