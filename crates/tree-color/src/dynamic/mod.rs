//! An index whose colours can be changed.

mod column;
mod hierarchy;

use std::iter::successors;

use self::column::{Column, Hasher};
use self::hierarchy::{Hierarchy, Place};
use crate::index::{Sealed, check_color_count, check_coloring, check_pair, matrix_pairs};
use crate::memory::{self, held};
use crate::{BitMatrix, ClusterId, Color, ColoredAncestors, Error, Forest, NodeId};

/// An index whose colours can be added and removed, on a forest that stays as it is.
///
/// With t nodes, σ colours, p pairs of a node and a colour, and L = log t / log w levels:
///
/// | Build | Space | Query | Change |
/// |---|---|---|---|
/// | O(t + σ + pL) | O(t + σ + pL) words | O(L) | O(L) |
///
/// The forest is cut into [clusters](crate::ClusterPartition), those into clusters of
/// clusters, and so on: four levels for a few million nodes. A colour has one word for
/// each cluster, which says which members have it. A query goes up the levels to the
/// first word with a hit, and down again. This is the marked-ancestor problem, and the
/// plan is that of Alstrup, Husfeldt and Rauhe.
///
/// A rare colour keeps its words in a hash table, so the times are expected ones, and a
/// change's is amortised over the growth of its colour's table. A table does not shrink.
///
/// ```
/// use tree_color::{ColoredAncestors, Dynamic, Forest};
///
/// let (root, team, report, write) = (0, 1, 2, 0);
/// let folders = Forest::from_parents([None, Some(root), Some(team)])?;
/// let mut grants = Dynamic::from_pairs(&folders, 1, [(root, write)])?;
/// grants.insert(team, write)?;
/// assert_eq!(grants.first_color(report, write), Some(team));
/// grants.remove(team, write);
/// assert_eq!(grants.first_color(report, write), Some(root));
/// # Ok::<(), tree_color::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dynamic {
    hierarchy: Hierarchy,
    /// By colour. A cluster's bit is set in the level above if its spine has the colour.
    columns: Vec<Column>,
    hasher: Hasher,
    /// What the columns hold on the heap.
    column_bytes: usize,
}

/// With no more colours than this, each starts as an array, at about a bit for each node.
const FEW_COLORS: usize = 64;

impl Dynamic {
    /// Gives `node` the colour, and says whether it lacked it. O(L).
    ///
    /// A colour beyond [`color_count`](ColoredAncestors::color_count) raises that count,
    /// at O(1) for each colour that this adds.
    ///
    /// # Errors
    /// If `node` is out of range, or there is too little memory. No answer has then changed.
    #[inline]
    pub fn insert(&mut self, node: NodeId, color: Color) -> Result<bool, Error> {
        check_pair(node, 0, self.node_count(), 1)?;
        if color as usize >= self.columns.len() {
            self.add_colors(color as usize + 1)?;
        }
        let place: Place = self.hierarchy.place(node);
        let column: &mut Column = &mut self.columns[color as usize];
        let word: u64 = column.get(place.cluster, self.hasher);
        if word & place.bit() != 0 {
            return Ok(false);
        }
        let (more, before) = (self.hierarchy.levels_reached(place), column.heap_size());
        column.reserve(more, self.hierarchy.cluster_count(), self.hasher)?;
        self.column_bytes += column.heap_size() - before;
        self.flip(place, word, color);
        Ok(true)
    }

    /// Takes the colour from `node`, and says whether it had it. O(L).
    ///
    /// # Panics
    /// If `node` is out of range.
    #[inline]
    pub fn remove(&mut self, node: NodeId, color: Color) -> bool {
        let place: Place = self.hierarchy.place(node);
        let word: u64 = self.word(place.cluster, color);
        let had_color: bool = word & place.bit() != 0;
        if had_color {
            self.flip(place, word, color);
        }
        had_color
    }

    #[cold]
    fn add_colors(&mut self, count: usize) -> Result<(), Error> {
        let refused = |_| Error::OutOfMemory { bytes: memory::bytes(count, size_of::<Column>()) };
        self.columns.try_reserve(count - self.columns.len()).map_err(refused)?;
        self.columns.resize(count, Column::sparse());
        Ok(())
    }

    #[inline(always)]
    fn word(&self, cluster: ClusterId, color: Color) -> u64 {
        self.columns.get(color as usize).map_or(0, |column| column.get(cluster, self.hasher))
    }

    /// Flips the bit of `place` in its cluster's `word`, and on up for as long as it is
    /// the only one on its spine.
    #[inline]
    fn flip(&mut self, mut place: Place, mut word: u64, color: Color) {
        let column: &mut Column = &mut self.columns[color as usize];
        loop {
            column.set(place.cluster, word ^ place.bit(), self.hasher);
            if self.hierarchy.spine(place.cluster) & (word | place.bit()) != place.bit() {
                return;
            }
            place = self.hierarchy.own(place.cluster);
            word = column.get(place.cluster, self.hasher);
        }
    }

    /// The lowest node with `color` among the ancestors in `place`, or else above its cluster.
    #[inline(always)]
    fn lowest(&self, place: Place, color: Color) -> Option<NodeId> {
        match self.columns.get(color as usize)? {
            Column::Dense(words) => self.hierarchy.lowest(place, |cluster| words[cluster as usize]),
            Column::Sparse(table) => {
                self.hierarchy.lowest(place, |cluster| table.get(cluster, self.hasher))
            }
        }
    }
}

impl Sealed for Dynamic {
    fn least_bytes(nodes: usize, colors: usize) -> u128 {
        memory::bytes(nodes, size_of::<Place>()) + memory::bytes(colors, size_of::<Column>())
    }
}

impl ColoredAncestors for Dynamic {
    fn new(forest: &Forest, colors: &BitMatrix) -> Result<Dynamic, Error> {
        check_coloring(forest, colors)?;
        Dynamic::from_pairs(forest, colors.columns(), matrix_pairs(colors))
    }

    /// Inserts one pair after another. It makes no matrix.
    fn from_pairs(
        forest: &Forest,
        color_count: usize,
        pairs: impl IntoIterator<Item = (NodeId, Color)>,
    ) -> Result<Dynamic, Error> {
        check_color_count(color_count)?;
        memory::check(Dynamic::least_bytes(forest.node_count(), color_count))?;
        let hierarchy = Hierarchy::new(forest)?;
        let mut columns: Vec<Column> = memory::filled(Column::sparse(), color_count)?;
        if color_count <= FEW_COLORS {
            for column in &mut columns {
                *column = Column::dense(hierarchy.cluster_count())?;
            }
        }
        let column_bytes: usize = columns.iter().map(Column::heap_size).sum();
        let mut index = Dynamic { hierarchy, columns, hasher: Hasher::new(), column_bytes };
        for (node, color) in pairs {
            check_pair(node, color, forest.node_count(), color_count)?;
            index.insert(node, color)?;
        }
        Ok(index)
    }

    #[inline]
    fn first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        self.lowest(self.hierarchy.place(node), color)
    }

    #[inline]
    fn strict_first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        let place: Place = self.hierarchy.place(node);
        self.lowest(Place { ancestors: place.ancestors ^ place.bit(), ..place }, color)
    }

    fn last_color(&self, top: NodeId, bottom: NodeId, color: Color) -> Option<NodeId> {
        let [upper, lower] = [top, bottom].map(|node| self.hierarchy.place(node));
        self.hierarchy.highest(upper, lower, |cluster| self.word(cluster, color))
    }

    fn nodes_with_color(&self, color: Color) -> Box<dyn Iterator<Item = NodeId> + Send + '_> {
        let words = self.columns.get(color as usize).into_iter().flat_map(Column::words);
        let lowest = words.filter(|&(cluster, _)| self.hierarchy.is_lowest(cluster));
        Box::new(lowest.flat_map(move |(cluster, word)| {
            // The word, and what is left of it as each lowest bit is cleared.
            let rests =
                successors(Some(word), |rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0));
            rests.map(move |rest| self.hierarchy.member(cluster, rest.trailing_zeros()))
        }))
    }

    #[inline]
    fn node_count(&self) -> usize {
        self.hierarchy.node_count()
    }

    #[inline]
    fn color_count(&self) -> usize {
        self.columns.len()
    }

    fn heap_size(&self) -> usize {
        self.hierarchy.heap_size() + held(&self.columns) + self.column_bytes
    }
}
