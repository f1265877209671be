//! How a [`ColoredTree`] is built and changed.

use std::borrow::Borrow;
use std::collections::BTreeSet;
use std::fmt;
use std::hash::{BuildHasher, Hash, RandomState};

use super::names::Names;
use super::shape::{Shape, read_forest};
use crate::{Adaptive, Color, ColoredAncestors, Dynamic, Error, Forest, NodeId, memory};

/// A forest whose nodes and colours are your own values: strings, paths, sparse ids.
///
/// A query takes them by reference, as [`HashMap::get`](std::collections::HashMap::get)
/// does. One on a node or colour that the tree lacks has no answer; nothing panics.
/// Each query hashes its arguments once, and then costs what the index `I` says.
///
/// The index is [`Adaptive`] until [`into_dynamic`](Self::into_dynamic) makes it [`Dynamic`].
/// Beside it and the names, the tree takes about 55 bytes a node and 10 a pair.
/// With the `serde` feature it can be saved and loaded.
///
/// ```
/// use tree_color::ColoredTree;
///
/// let folders = [("/srv", "/"), ("/srv/www", "/srv"), ("/home", "/")];
/// let mut grants = ColoredTree::new(folders, [("/", "root")])?.into_dynamic()?;
///
/// grants.insert("/srv", "ada")?;
/// assert_eq!(grants.first_color("/srv/www", "ada"), Some(&"/srv"));
/// assert_eq!(grants.first_of_colors("/home", ["ada", "root"]), Some((&"/", &"root")));
/// grants.remove("/srv", "ada");
/// assert_eq!(grants.first_color("/srv/www", "ada"), None);
/// # Ok::<(), tree_color::Error>(())
/// ```
#[derive(Clone)]
pub struct ColoredTree<N, C, I = Adaptive, S = RandomState> {
    pub(super) nodes: Names<N>,
    pub(super) colors: Names<C>,
    pub(super) shape: Shape,
    pub(super) pairs: BTreeSet<(NodeId, Color)>,
    pub(super) index: I,
    pub(super) hasher: S,
}

impl<N: Hash + Eq, C: Hash + Eq> ColoredTree<N, C> {
    /// The tree of these `(child, parent)` and `(node, colour)` pairs. O(t + p log p).
    ///
    /// Both may come in any order, and may repeat. A node that is no one's child is a root.
    /// A parent may also be an `Option`, with `None` for a root: that is the way to add
    /// a node that has neither parent nor child.
    ///
    /// # Errors
    /// If a child has two parents, there is a cycle, a coloured node is not in the tree,
    /// or the tree is too large. The error gives the place of the pair at fault.
    pub fn new(
        parents: impl IntoIterator<Item = (N, impl Into<Option<N>>)>,
        colors: impl IntoIterator<Item = (N, C)>,
    ) -> Result<Self, Error> {
        ColoredTree::with_hasher(parents, colors, RandomState::new())
    }
}

impl<N: Hash + Eq, C: Hash + Eq, S: BuildHasher> ColoredTree<N, C, Adaptive, S> {
    /// The same as [`new`](ColoredTree::new) with another hasher. Hashing is most of a query's time.
    ///
    /// # Errors
    /// As for `new`.
    pub fn with_hasher(
        parents: impl IntoIterator<Item = (N, impl Into<Option<N>>)>,
        colors: impl IntoIterator<Item = (N, C)>,
        hasher: S,
    ) -> Result<Self, Error> {
        let parents = parents.into_iter().map(|(child, parent)| (child, parent.into()));
        let (nodes, forest) = read_forest(parents, &hasher)?;
        let mut names: Names<C> = Names::new();
        let mut pairs: Vec<(NodeId, Color)> = Vec::new();
        for (pair, (node, color)) in colors.into_iter().enumerate() {
            let node: NodeId = nodes.number(&node, &hasher).ok_or(Error::StrayPair { pair })?;
            memory::push(&mut pairs, (node, names.add(color, &hasher)?))?;
        }
        ColoredTree::assemble(nodes, names, forest, pairs, hasher)
    }

    /// The same tree with an index whose colours can be changed. It costs that index's build.
    ///
    /// # Errors
    /// If there is too little memory.
    pub fn into_dynamic(self) -> Result<ColoredTree<N, C, Dynamic, S>, Error> {
        let ColoredTree { nodes, colors, shape, pairs, index, hasher } = self;
        drop(index);
        let index = Dynamic::from_pairs(&shape.forest, colors.list().len(), pairs.iter().copied())?;
        Ok(ColoredTree { nodes, colors, shape, pairs, index, hasher })
    }
}

impl<N: Hash + Eq, C: Hash + Eq, S: BuildHasher> ColoredTree<N, C, Dynamic, S> {
    /// Gives `node` the colour, which may be a new one, and says whether it lacked it. O(log p).
    ///
    /// # Errors
    /// If the tree has no such node, or there is too little memory. No answer has then changed.
    pub fn insert<Q>(&mut self, node: &Q, color: C) -> Result<bool, Error>
    where
        N: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let node: NodeId = self.nodes.number(node, &self.hasher).ok_or(Error::NoSuchNode)?;
        let color: Color = self.colors.add(color, &self.hasher)?;
        Ok(self.index.insert(node, color)? && self.pairs.insert((node, color)))
    }

    /// Takes the colour from `node`, and says whether it had it. O(log p).
    ///
    /// The tree keeps the colour's name, even if no node has it any longer.
    pub fn remove<Q, R>(&mut self, node: &Q, color: &R) -> bool
    where
        N: Borrow<Q>,
        C: Borrow<R>,
        Q: Hash + Eq + ?Sized,
        R: Hash + Eq + ?Sized,
    {
        let pair =
            self.nodes.number(node, &self.hasher).zip(self.colors.number(color, &self.hasher));
        pair.is_some_and(|(node, color)| {
            self.index.remove(node, color) && self.pairs.remove(&(node, color))
        })
    }
}

impl<N, C, I: ColoredAncestors, S> ColoredTree<N, C, I, S> {
    /// Indexes `pairs`, which are checked here. `nodes` has a name for each node of `forest`.
    pub(super) fn assemble(
        nodes: Names<N>,
        colors: Names<C>,
        forest: Forest,
        mut pairs: Vec<(NodeId, Color)>,
        hasher: S,
    ) -> Result<Self, Error> {
        pairs.sort_unstable();
        pairs.dedup();
        let index = I::from_pairs(&forest, colors.list().len(), pairs.iter().copied())?;
        let shape = Shape::new(forest)?;
        // The set cannot report a refusal itself. It checks their order, then fills its nodes.
        memory::check(memory::bytes(pairs.len(), 2 * BYTES_A_PAIR))?;
        Ok(ColoredTree { nodes, colors, shape, pairs: BTreeSet::from_iter(pairs), index, hasher })
    }

    /// About the bytes that it holds on the heap, without what the names themselves hold there. O(1).
    pub fn heap_size(&self) -> usize {
        let names: usize = self.nodes.heap_size() + self.colors.heap_size();
        names + self.shape.heap_size() + self.pairs.len() * BYTES_A_PAIR + self.index.heap_size()
    }
}

/// What a `BTreeSet` with full nodes takes for each pair.
const BYTES_A_PAIR: usize = 10;

impl<N, C, I, S> fmt::Debug for ColoredTree<N, C, I, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ColoredTree")
            .field("nodes", &self.nodes.list().len())
            .field("colors", &self.colors.list().len())
            .field("pairs", &self.pairs.len())
            .finish_non_exhaustive()
    }
}
