//! Walks up a tree whose nodes and colours have names, in the three ways that a program would keep one.

use foldhash::{HashMap, HashSet};
use tree_color::NodeId;

use super::hash_walk::HashWalk;

/// A name. It is a number, which is the quickest kind to hash, but it may not be used as an index.
pub type Name = u32;

/// Each node with its parent and a set of its colours.
#[derive(Debug)]
pub struct SetPerNode(HashMap<Name, (Option<Name>, HashSet<Name>)>);

impl SetPerNode {
    /// From each node with its parent, and (node, colour) pairs.
    pub fn new(parents: &[(Name, Option<Name>)], pairs: &[(Name, Name)]) -> SetPerNode {
        let uncolored = parents.iter().map(|&(node, parent)| (node, (parent, HashSet::default())));
        let mut nodes: HashMap<Name, (Option<Name>, HashSet<Name>)> = uncolored.collect();
        for &(node, color) in pairs {
            nodes.entry(node).or_default().1.insert(color);
        }
        SetPerNode(nodes)
    }

    /// The lowest node with `color` from `node` up.
    #[inline]
    pub fn first_color(&self, mut node: Name, color: Name) -> Option<Name> {
        loop {
            let (parent, colors) = self.0.get(&node)?;
            if colors.contains(&color) {
                return Some(node);
            }
            node = (*parent)?;
        }
    }
}

/// A map from child to parent, and one set of all pairs.
#[derive(Debug)]
pub struct SetOfPairs {
    parents: HashMap<Name, Name>,
    pairs: HashSet<(Name, Name)>,
}

impl SetOfPairs {
    /// As for [`SetPerNode::new`].
    pub fn new(parents: &[(Name, Option<Name>)], pairs: &[(Name, Name)]) -> SetOfPairs {
        SetOfPairs {
            parents: parents.iter().filter_map(|&(node, parent)| Some((node, parent?))).collect(),
            pairs: pairs.iter().copied().collect(),
        }
    }

    /// The lowest node with `color` from `node` up.
    #[inline]
    pub fn first_color(&self, mut node: Name, color: Name) -> Option<Name> {
        while !self.pairs.contains(&(node, color)) {
            node = *self.parents.get(&node)?;
        }
        Some(node)
    }
}

/// Numbers the nodes, so that a query looks up one name and then walks an array.
#[derive(Debug)]
pub struct Numbered {
    numbers: HashMap<Name, NodeId>,
    names: Vec<Name>,
    walk: HashWalk,
}

impl Numbered {
    /// As for [`SetPerNode::new`].
    pub fn new(parents: &[(Name, Option<Name>)], pairs: &[(Name, Name)]) -> Numbered {
        let names: Vec<Name> = parents.iter().map(|&(node, _)| node).collect();
        let numbers: HashMap<Name, NodeId> = names.iter().copied().zip(0..).collect();
        let walk = HashWalk::from_parents(
            parents.iter().map(|(_, parent)| parent.map(|parent| numbers[&parent])),
            &Vec::from_iter(pairs.iter().map(|(node, color)| (numbers[node], *color))),
        );
        Numbered { numbers, names, walk }
    }

    /// The lowest node with `color` from `node` up.
    #[inline]
    pub fn first_color(&self, node: Name, color: Name) -> Option<Name> {
        Some(self.names[self.walk.first_color(*self.numbers.get(&node)?, color)? as usize])
    }
}
