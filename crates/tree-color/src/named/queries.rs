//! What a [`ColoredTree`] answers.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::iter::successors;

use super::tree::ColoredTree;
use crate::{Color, ColoredAncestors, NodeId};

/// Colours. A *query* is one of the index `I`.
impl<N, C, I: ColoredAncestors, S: BuildHasher> ColoredTree<N, C, I, S> {
    /// The lowest node with `color` from `node` up to its root, **`node` included**. One query.
    #[inline(always)]
    pub fn first_color<Q, R>(&self, node: &Q, color: &R) -> Option<&N>
    where
        N: Borrow<Q>,
        C: Borrow<R>,
        Q: Hash + Eq + ?Sized,
        R: Hash + Eq + ?Sized,
    {
        Some(self.name(self.index.first_color(self.node_id(node)?, self.color_id(color)?)?))
    }

    /// The same, but `node` itself does not count. One query.
    pub fn strict_first_color<Q, R>(&self, node: &Q, color: &R) -> Option<&N>
    where
        N: Borrow<Q>,
        C: Borrow<R>,
        Q: Hash + Eq + ?Sized,
        R: Hash + Eq + ?Sized,
    {
        Some(self.name(self.index.strict_first_color(self.node_id(node)?, self.color_id(color)?)?))
    }

    /// The lowest node with any of `colors` from `node` up, `node` included, and the first of
    /// them that it has. Up to two queries for each colour.
    pub fn first_of_colors<'c, Q, R>(
        &self,
        node: &Q,
        colors: impl IntoIterator<Item = &'c R>,
    ) -> Option<(&N, &C)>
    where
        N: Borrow<Q>,
        C: Borrow<R>,
        Q: Hash + Eq + ?Sized,
        R: Hash + Eq + ?Sized + 'c,
    {
        let node: NodeId = self.node_id(node)?;
        let colors = colors.into_iter().filter_map(|color| self.color_id(color));
        let found = colors.filter_map(|color| Some((self.index.first_color(node, color)?, color)));
        let (node, color) = found.reduce(|lowest, (other, color)| {
            // `last_color` has an answer only if its first node is an ancestor of its second.
            let is_below = || self.index.last_color(lowest.0, other, color).is_some();
            if other != lowest.0 && is_below() { (other, color) } else { lowest }
        })?;
        Some((self.name(node), &self.colors.list()[color as usize]))
    }

    /// The highest node with `color` on the path from `top` down to `bottom`, **both included**.
    /// `None` also if `top` is neither `bottom` nor an ancestor of it. One query.
    pub fn last_color<Q, R>(&self, top: &Q, bottom: &Q, color: &R) -> Option<&N>
    where
        N: Borrow<Q>,
        C: Borrow<R>,
        Q: Hash + Eq + ?Sized,
        R: Hash + Eq + ?Sized,
    {
        Some(self.name(self.index.last_color(
            self.node_id(top)?,
            self.node_id(bottom)?,
            self.color_id(color)?,
        )?))
    }

    /// Every node with `color` from `node` up, `node` included, lowest first. One query each.
    pub fn ancestors_with_color<'a, Q, R>(
        &'a self,
        node: &Q,
        color: &R,
    ) -> impl Iterator<Item = &'a N> + use<'a, Q, R, N, C, I, S>
    where
        N: Borrow<Q>,
        C: Borrow<R>,
        Q: Hash + Eq + ?Sized,
        R: Hash + Eq + ?Sized,
    {
        let start: Option<(NodeId, Color)> = self.node_id(node).zip(self.color_id(color));
        let found = start
            .into_iter()
            .flat_map(|(node, color)| self.index.ancestors_with_color(node, color));
        found.map(|node| self.name(node))
    }

    /// All the colours that the tree has met, in that order. O(1).
    pub fn colors(&self) -> &[C] {
        self.colors.list()
    }

    /// The colours of `node`, in the order in which the tree first met them. O(log p), and O(1) each.
    /// The first call also sorts all pairs.
    pub fn colors_of<'a, Q>(
        &'a self,
        node: &Q,
    ) -> impl Iterator<Item = &'a C> + use<'a, Q, N, C, I, S>
    where
        N: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let colors =
            self.node_id(node).into_iter().flat_map(|node| self.pairs.of_node(node, &self.index));
        colors.map(|color| &self.colors.list()[color as usize])
    }

    /// The nodes that have `color`, in no particular order. For k nodes it takes O(k + t/64) at most.
    pub fn nodes_with_color<'a, R>(
        &'a self,
        color: &R,
    ) -> impl Iterator<Item = &'a N> + use<'a, R, N, C, I, S>
    where
        C: Borrow<R>,
        R: Hash + Eq + ?Sized,
    {
        let nodes =
            self.color_id(color).into_iter().flat_map(|color| self.index.nodes_with_color(color));
        nodes.map(|node| self.name(node))
    }

    /// The index itself, which takes and gives numbers, and so hashes nothing. O(1).
    ///
    /// Numbers are places in [`nodes`](Self::nodes) and [`colors`](Self::colors), and never change.
    ///
    /// ```
    /// use tree_color::{ColoredAncestors, ColoredTree};
    ///
    /// let tree = ColoredTree::new([("p", "body"), ("em", "p")], [("p", "block")])?;
    /// let block = tree.color_id("block").expect("a node has it");
    /// for node in 0..tree.nodes().len() as u32 {
    ///     let found = tree.index().first_color(node, block);
    ///     assert!(found.is_none_or(|found| tree.nodes()[found as usize] == "p"));
    /// }
    /// # Ok::<(), tree_color::Error>(())
    /// ```
    pub fn index(&self) -> &I {
        &self.index
    }

    /// The number of `color` in the [`index`](Self::index), if the tree has met it. O(1).
    #[inline(always)]
    pub fn color_id<R>(&self, color: &R) -> Option<Color>
    where
        C: Borrow<R>,
        R: Hash + Eq + ?Sized,
    {
        self.colors.number(color, &self.hasher)
    }
}

/// The forest. The first call of `roots`, `children`, `depth` or `lowest_common_ancestor` also takes O(t).
impl<N, C, I, S: BuildHasher> ColoredTree<N, C, I, S> {
    /// All the nodes, in the order in which the tree first met them. O(1).
    pub fn nodes(&self) -> &[N] {
        self.nodes.list()
    }

    /// The nodes that have no parent. O(1) each.
    pub fn roots(&self) -> impl Iterator<Item = &N> {
        self.shape.roots().map(|node| self.name(node))
    }

    /// The parent of `node`. O(1).
    pub fn parent<Q>(&self, node: &Q) -> Option<&N>
    where
        N: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        Some(self.name(self.shape.parent(self.node_id(node)?)?))
    }

    /// The children of `node`, in no particular order. O(1) each.
    pub fn children<'a, Q>(
        &'a self,
        node: &Q,
    ) -> impl Iterator<Item = &'a N> + use<'a, Q, N, C, I, S>
    where
        N: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let children = self.node_id(node).into_iter().flat_map(|node| self.shape.children(node));
        children.map(|node| self.name(node))
    }

    /// How many edges lie between `node` and its root. `None` only if there is no such node. O(1).
    pub fn depth<Q>(&self, node: &Q) -> Option<usize>
    where
        N: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        Some(self.shape.depth(self.node_id(node)?) as usize)
    }

    /// `node` itself, then its parent, and so on up to its root. O(1) each.
    pub fn ancestors<'a, Q>(
        &'a self,
        node: &Q,
    ) -> impl Iterator<Item = &'a N> + use<'a, Q, N, C, I, S>
    where
        N: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        successors(self.node_id(node), |&node| self.shape.parent(node)).map(|node| self.name(node))
    }

    /// The lowest node that is among the [ancestors](Self::ancestors) of both. O(log t).
    pub fn lowest_common_ancestor<Q>(&self, first: &Q, second: &Q) -> Option<&N>
    where
        N: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        Some(self.name(self.shape.common_ancestor(self.node_id(first)?, self.node_id(second)?)?))
    }

    /// The number of `node` in the [`index`](Self::index), if the tree has it. O(1).
    #[inline(always)]
    pub fn node_id<Q>(&self, node: &Q) -> Option<NodeId>
    where
        N: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.nodes.number(node, &self.hasher)
    }

    fn name(&self, node: NodeId) -> &N {
        &self.nodes.list()[node as usize]
    }
}
