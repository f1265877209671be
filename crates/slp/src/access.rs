//! Random access tuned for the cache.

use std::ops::Sub;

use crate::{Error, Rule, RuleId, Slp, Symbol};

/// The children of a node. With 32-bit words a node is one cache line.
const FANOUT: usize = 8;
/// A rule this short is stored as its string.
const LEAF_LEN: u64 = 64;
/// A grammar higher than this many times log₂ N is balanced first.
const MAX_STRETCH: u32 = 4;

/// The fastest way to read symbols at scattered positions.
///
/// It is the grammar rebuilt for the cache. A table leads from a position
/// straight into the start sequence, a node has eight children in one cache
/// line, and short rules are written out. A high grammar is
/// [balanced](Slp::balanced) first. It takes O(n) space and does not need the
/// grammar once built.
///
/// ```
/// let text = slp::Slp::from_iter(*b"abracadabra");
/// let index = slp::AccessIndex::new(&text)?;
/// assert_eq!((index.get(4), index.get(11)), (Some(u32::from(b'c')), None));
/// # Ok::<(), slp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AccessIndex(Width);

#[derive(Clone, Debug)]
enum Width {
    Narrow(Tree<u32>),
    Wide(Tree<u64>),
}

impl AccessIndex {
    /// Builds the index in O(n) time.
    ///
    /// # Errors
    /// If the grammar needs balancing and is too large for it.
    pub fn new(slp: &Slp) -> Result<AccessIndex, Error> {
        let too_high: bool = slp.height() > MAX_STRETCH * (slp.len() + 1).ilog2();
        let balanced: Option<Slp> = too_high.then(|| slp.balanced()).transpose()?;
        let slp: &Slp = balanced.as_ref().unwrap_or(slp);
        let largest: u64 = slp.len().max(2 * LEAF_LEN * slp.size() as u64);
        Ok(AccessIndex(if largest < u64::from(u32::MAX) {
            Width::Narrow(Tree::new(slp))
        } else {
            Width::Wide(Tree::new(slp))
        }))
    }

    /// The symbol at `position`, or `None` past the end. O(log N).
    #[inline]
    pub fn get(&self, position: u64) -> Option<Symbol> {
        match &self.0 {
            Width::Narrow(tree) => tree.get(position),
            Width::Wide(tree) => tree.get(position),
        }
    }

    /// Bytes held on the heap. O(1).
    pub fn heap_size(&self) -> usize {
        match &self.0 {
            Width::Narrow(tree) => tree.heap_size(),
            Width::Wide(tree) => tree.heap_size(),
        }
    }
}

/// An offset, or a link: twice the index of a node, or twice a place among the leaves plus one.
trait Word: Copy + Ord + Into<u64> + Sub<Output = Self> {
    const MAX: Self;
    fn truncate(value: u64) -> Self;
}

impl Word for u32 {
    const MAX: u32 = u32::MAX;
    #[inline]
    fn truncate(value: u64) -> u32 {
        value as u32
    }
}

impl Word for u64 {
    const MAX: u64 = u64::MAX;
    #[inline]
    fn truncate(value: u64) -> u64 {
        value
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct Node<W> {
    /// Where each child begins; `MAX` for a missing child.
    starts: [W; FANOUT],
    links: [W; FANOUT],
}

/// A rule of the start sequence.
#[derive(Clone, Copy, Debug)]
struct Top<W> {
    start: W,
    link: W,
}

#[derive(Clone, Debug)]
struct Tree<W> {
    len: u64,
    /// Position p lies in one of the tops `buckets[p >> shift]..=buckets[(p >> shift) + 1]`.
    buckets: Vec<u32>,
    shift: u32,
    tops: Vec<Top<W>>,
    nodes: Vec<Node<W>>,
    leaves: Leaves,
}

/// The strings of the short rules.
#[derive(Clone, Debug)]
enum Leaves {
    Bytes(Box<[u8]>),
    Symbols(Box<[Symbol]>),
}

impl<W: Word> Tree<W> {
    fn new(slp: &Slp) -> Tree<W> {
        let mut linker: Linker<'_, W> = Linker {
            slp,
            links: vec![W::MAX; slp.rule_count()],
            node_rules: Vec::new(),
            leaves: Vec::new(),
        };
        let tops: Vec<Top<W>> = Vec::from_iter(linker.lay_out(slp.start()));
        let mut nodes: Vec<Node<W>> = Vec::new();
        while let Some(&rule) = linker.node_rules.get(nodes.len()) {
            let mut node = Node { starts: [W::MAX; FANOUT], links: [W::MAX; FANOUT] };
            for (i, child) in linker.lay_out(&slp.unfold(rule, FANOUT, LEAF_LEN)).enumerate() {
                (node.starts[i], node.links[i]) = (child.start, child.link);
            }
            nodes.push(node);
        }
        let bytes: Result<Box<[u8]>, _> = linker.leaves.iter().map(|&s| u8::try_from(s)).collect();
        let leaves: Leaves =
            bytes.map_or_else(|_| Leaves::Symbols(linker.leaves.into()), Leaves::Bytes);
        nodes.shrink_to_fit();

        let shift: u32 = (slp.len() / (tops.len() as u64 + 1) + 1).ilog2();
        let mut top: usize = 0;
        let top_of_bucket = |bucket: u64| -> u32 {
            while tops.get(top + 1).is_some_and(|next| next.start.into() <= bucket << shift) {
                top += 1;
            }
            top as u32
        };
        let buckets: Vec<u32> = (0..(slp.len() >> shift) + 2).map(top_of_bucket).collect();
        Tree { len: slp.len(), buckets, shift, tops, nodes, leaves }
    }

    #[inline]
    fn get(&self, position: u64) -> Option<Symbol> {
        if position >= self.len {
            return None;
        }
        let bucket = (position >> self.shift) as usize;
        let tops = &self.tops[self.buckets[bucket] as usize..=self.buckets[bucket + 1] as usize];
        let position = W::truncate(position);
        let top: Top<W> = tops[tops[1..].partition_point(|top| top.start <= position)];
        let (mut link, mut offset): (u64, W) = (top.link.into(), position - top.start);
        while link & 1 == 0 {
            let node: &Node<W> = &self.nodes[(link >> 1) as usize];
            let child: usize = node.starts[1..].iter().filter(|&&start| start <= offset).count();
            (link, offset) = (node.links[child].into(), offset - node.starts[child]);
        }
        let place = ((link >> 1) + offset.into()) as usize;
        Some(match &self.leaves {
            Leaves::Bytes(bytes) => bytes[place].into(),
            Leaves::Symbols(symbols) => symbols[place],
        })
    }

    fn heap_size(&self) -> usize {
        let leaves: usize = match &self.leaves {
            Leaves::Bytes(bytes) => bytes.len(),
            Leaves::Symbols(symbols) => size_of_val(&**symbols),
        };
        leaves
            + self.buckets.capacity() * size_of::<u32>()
            + self.tops.capacity() * size_of::<Top<W>>()
            + self.nodes.capacity() * size_of::<Node<W>>()
    }
}

/// Gives each rule that is reached its node or its leaf.
struct Linker<'a, W> {
    slp: &'a Slp,
    /// `MAX` until the rule is reached.
    links: Vec<W>,
    node_rules: Vec<RuleId>,
    leaves: Vec<Symbol>,
}

impl<W: Word> Linker<'_, W> {
    /// Where each of `rules` begins when they stand in a row, and its link.
    fn lay_out(&mut self, rules: &[RuleId]) -> impl Iterator<Item = Top<W>> {
        let mut end: u64 = 0;
        rules.iter().map(move |&rule| {
            let start = W::truncate(end);
            end += self.slp.rule_len(rule);
            Top { start, link: self.link(rule) }
        })
    }

    fn link(&mut self, rule: RuleId) -> W {
        if self.links[rule.index()] == W::MAX {
            if self.slp.rule_len(rule) <= LEAF_LEN {
                self.write_out(rule);
            } else {
                self.links[rule.index()] = W::truncate(2 * self.node_rules.len() as u64);
                self.node_rules.push(rule);
            }
        }
        self.links[rule.index()]
    }

    /// Appends a short rule's string to the leaves, where its parts share it.
    /// Fewer than `LEAF_LEN` calls nest.
    fn write_out(&mut self, rule: RuleId) {
        if self.links[rule.index()] == W::MAX {
            self.links[rule.index()] = W::truncate(2 * self.leaves.len() as u64 + 1);
        }
        match self.slp.rule(rule) {
            Rule::Terminal(symbol) => self.leaves.push(symbol),
            Rule::Pair(pair) => {
                self.write_out(pair.left);
                self.write_out(pair.right);
            }
        }
    }
}

impl Slp {
    /// Splits `rule`, and then its longest part again and again, until there are
    /// `parts` parts or none is longer than `short`. O(`parts`²).
    ///
    /// This makes the nodes of a tree that is wider and lower than the grammar.
    ///
    /// # Panics
    /// If the grammar has no such rule.
    pub fn unfold(&self, rule: RuleId, parts: usize, short: u64) -> Vec<RuleId> {
        let mut rules: Vec<RuleId> = vec![rule];
        while rules.len() < parts {
            let longest = (0..rules.len()).max_by_key(|&i| self.rule_len(rules[i])).unwrap_or(0);
            match self.rule(rules[longest]) {
                Rule::Pair(pair) if self.rule_len(rules[longest]) > short => {
                    rules[longest] = pair.left;
                    rules.insert(longest + 1, pair.right);
                }
                _ => break,
            }
        }
        rules
    }
}
