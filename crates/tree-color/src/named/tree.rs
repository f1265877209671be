//! How a [`ColoredTree`] is built and changed.

use std::borrow::Borrow;
use std::fmt;
use std::hash::{BuildHasher, Hash, RandomState};

use super::edges::read_forest;
use super::names::Names;
use super::pairs::{Pairs, pairs_of};
use super::shape::Shape;
use crate::{Adaptive, Color, ColoredAncestors, Dynamic, Error, Forest, NodeId, memory};

/// A forest whose nodes and colours are your own values: strings, paths, sparse ids.
///
/// A query takes them by reference, as [`HashMap::get`](std::collections::HashMap::get)
/// does. One on a node or colour that the tree lacks has no answer; nothing panics.
/// Each query hashes its arguments once, and then costs what the index `I` says. To ask about
/// a name many times, look up its number once, and ask the [`index`](Self::index).
///
/// The index is [`Adaptive`] until [`into_dynamic`](Self::into_dynamic) makes it [`Dynamic`].
/// Beside it and the names, the tree takes 12 bytes a node and 8 a colour.
/// With the `serde` feature it can be saved and loaded.
///
/// Two tables are made only when a query first needs them. [`roots`](Self::roots),
/// [`children`](Self::children), [`depth`](Self::depth) and
/// [`lowest_common_ancestor`](Self::lowest_common_ancestor) share one of 16 bytes a node, which
/// takes O(t) to make. That of [`colors_of`](Self::colors_of) takes 10 bytes a pair, and about as long as a build.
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
    pub(super) pairs: Pairs<I>,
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
        let forest = Forest::from_parents(shape.parents())?;
        let mut listed: Vec<(NodeId, Color)> = memory::with_capacity(pairs.count())?;
        listed.extend(pairs_of(&index));
        // The two indexes are never held at once.
        drop(index);
        let index = Dynamic::from_pairs(&forest, colors.list().len(), listed)?;
        Ok(ColoredTree { nodes, colors, shape, pairs: Pairs::new(pairs.count()), index, hasher })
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
        let is_new: bool = self.index.insert(node, color)?;
        if is_new {
            self.pairs.insert((node, color));
        }
        Ok(is_new)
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
        let removed = pair.filter(|&(node, color)| self.index.remove(node, color));
        if let Some(pair) = removed {
            self.pairs.remove(pair);
        }
        removed.is_some()
    }
}

impl<N, C, I: ColoredAncestors, S> ColoredTree<N, C, I, S> {
    /// Indexes `pairs`, which are checked here. `nodes` has a name for each node of `forest`.
    pub(super) fn assemble(
        mut nodes: Names<N>,
        mut colors: Names<C>,
        forest: Forest,
        mut pairs: Vec<(NodeId, Color)>,
        hasher: S,
    ) -> Result<Self, Error>
    where
        N: Hash + Eq,
        C: Hash + Eq,
        S: BuildHasher,
    {
        nodes.shrink_to_fit(&hasher)?;
        colors.shrink_to_fit(&hasher)?;
        pairs.sort_unstable();
        pairs.dedup();
        let index = I::from_pairs(&forest, colors.list().len(), pairs.iter().copied())?;
        let (shape, pairs) = (Shape::new(forest.parents), Pairs::new(pairs.len()));
        Ok(ColoredTree { nodes, colors, shape, pairs, index, hasher })
    }

    /// About the bytes that it holds on the heap, without what the names themselves hold there. O(1).
    pub fn heap_size(&self) -> usize {
        let names: usize = self.nodes.heap_size() + self.colors.heap_size();
        names + self.shape.heap_size() + self.pairs.heap_size() + self.index.heap_size()
    }
}

impl<N, C, I, S> fmt::Debug for ColoredTree<N, C, I, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ColoredTree")
            .field("nodes", &self.nodes.list().len())
            .field("colors", &self.colors.list().len())
            .field("pairs", &self.pairs.count())
            .finish_non_exhaustive()
    }
}
