//! An Euler tour that can be changed: each colour keeps its changes in a `BTreeMap`.

use std::collections::BTreeMap;

use tree_color::{Color, Forest, NodeId};

use super::tour::Tour;

const NO_ANSWER: NodeId = NodeId::MAX;

/// A query takes O(log t). A change also visits each change of its colour in the node's subtree.
#[derive(Debug)]
pub struct ChangeMaps {
    tour: Tour,
    /// By node: the position of its parent, or one that no node has.
    parents: Vec<u32>,
    /// By colour: from each of these positions on, the answer. Neighbours differ.
    maps: Vec<BTreeMap<u32, NodeId>>,
}

#[inline]
fn answer_at(map: &BTreeMap<u32, NodeId>, position: u32) -> NodeId {
    map.range(..=position).next_back().map_or(NO_ANSWER, |(_, &answer)| answer)
}

impl ChangeMaps {
    /// Adds the pairs from the top down, so that none has changes below it.
    pub fn new(forest: &Forest, color_count: usize, pairs: &[(NodeId, Color)]) -> ChangeMaps {
        let tour = Tour::new(forest);
        let position = |node: NodeId| tour.positions[node as usize];
        let nodes = 0..forest.node_count() as NodeId;
        let parents = nodes.map(|node| forest.parent(node).map_or(u32::MAX, position)).collect();
        let mut pairs: Vec<(NodeId, Color)> = pairs.to_vec();
        pairs.sort_unstable_by_key(|&(node, _)| position(node));
        let mut index = ChangeMaps { tour, parents, maps: vec![BTreeMap::new(); color_count] };
        for (node, color) in pairs {
            index.insert(node, color);
        }
        // Built in bulk, the trees have full nodes.
        for map in &mut index.maps {
            *map = std::mem::take(map).into_iter().collect();
        }
        index
    }

    /// Gives `node` the colour, and says whether it lacked it.
    pub fn insert(&mut self, node: NodeId, color: Color) -> bool {
        let start: u32 = self.tour.positions[node as usize];
        let map = &mut self.maps[color as usize];
        let above: NodeId = answer_at(map, start);
        if above != node {
            map.entry(self.tour.ends[start as usize]).or_insert(above);
            map.insert(start, node);
            self.replace_below(start, color, above, node);
        }
        above != node
    }

    /// Takes the colour from `node`, and says whether it had it.
    pub fn remove(&mut self, node: NodeId, color: Color) -> bool {
        let start: u32 = self.tour.positions[node as usize];
        let end: u32 = self.tour.ends[start as usize];
        let map = &mut self.maps[color as usize];
        let mut before = map.range(..=start).rev().map(|(_, &answer)| answer);
        if before.next() != Some(node) {
            return false;
        }
        let previous: NodeId = before.next().unwrap_or(NO_ANSWER);
        // Past the last node, the answer is none.
        let above: NodeId = answer_at(map, self.parents[node as usize]);
        if previous == above {
            map.remove(&start);
        } else {
            map.insert(start, above);
        }
        self.replace_below(start, color, node, above);
        let map = &mut self.maps[color as usize];
        let mut around = map.range(..=end).rev();
        if around.next() == Some((&end, &above))
            && around.next().map_or(NO_ANSWER, |last| *last.1) == above
        {
            map.remove(&end);
        }
        true
    }

    fn replace_below(&mut self, start: u32, color: Color, old: NodeId, new: NodeId) {
        let below = start + 1..self.tour.ends[start as usize];
        if !below.is_empty() {
            let answers = self.maps[color as usize].range_mut(below).map(|(_, answer)| answer);
            answers.filter(|answer| **answer == old).for_each(|answer| *answer = new);
        }
    }

    /// The lowest node with `color` from `node` up.
    #[inline]
    pub fn first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        let answer: NodeId =
            answer_at(&self.maps[color as usize], self.tour.positions[node as usize]);
        (answer != NO_ANSWER).then_some(answer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::rivals::hash_walk::HashWalk;
    use crate::workloads::trees::Shape;

    #[test]
    fn both_changing_rivals_agree() {
        let mut random = Random::new(1);
        for shape in Shape::ALL {
            let forest = Forest::from_parents(shape.parents(30)).unwrap();
            let (mut maps, mut walk) =
                (ChangeMaps::new(&forest, 1, &[(3, 0)]), HashWalk::new(&forest, &[(3, 0)]));
            for _ in 0..3000 {
                let node = random.below(30) as NodeId;
                match random.below(3) {
                    0 => assert_eq!(maps.insert(node, 0), walk.insert(node, 0)),
                    _ => assert_eq!(maps.remove(node, 0), walk.remove(node, 0)),
                }
                assert!((0..30).all(|node| maps.first_color(node, 0) == walk.first_color(node, 0)));
            }
        }
    }
}
