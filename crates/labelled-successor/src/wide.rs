//! The walk, on a grammar rebuilt for the cache.

use std::hint::select_unpredictable;

use packed_bits::{BitMatrix, row};
use slp::{Rule, RuleId, Slp, Symbol};

use crate::direction::{BACKWARD, FORWARD};
use crate::index::private::Sealed;
use crate::sets::LabelSets;
use crate::{Error, Label, SuccessorIndex};

/// The children of a node: one for each bit of a byte.
const FANOUT: usize = 8;
/// A rule this short is stored as its string.
const LEAF_LEN: u64 = 128;
/// A grammar higher than this many times log₂ N is balanced first.
const MAX_STRETCH: u32 = 4;

/// Successors and predecessors in O(log N) time. The fastest index for many scattered queries.
///
/// A node has eight children, and for each label one byte that says which of
/// them have it. Short rules are written out and scanned, and a high grammar is
/// [balanced](Slp::balanced) first. It takes O(n + nσ/w) words, and does not
/// need the grammar once built.
#[derive(Clone, Debug)]
pub struct Wide {
    len: u64,
    /// The root is first.
    nodes: Vec<Node>,
    /// The rest of each node's `ends`; empty if the string is shorter than 2^32.
    high_ends: Box<[[u32; FANOUT]]>,
    /// Byte i of row c tells which children of node i have label c.
    children_with: BitMatrix,
    leaves: Leaves,
    /// Row c tells which terminals have label c.
    terminals_with: BitMatrix,
}

/// One cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Node {
    /// The low 32 bits of the offset at which each child ends. A missing child is empty.
    ends: [u32; FANOUT],
    links: [Link; FANOUT],
}

/// Twice the index of a node, or twice a place among the leaves plus one.
type Link = u32;
const UNLINKED: Link = Link::MAX;

/// The strings of the short rules, as numbers of terminals.
#[derive(Clone, Debug)]
enum Leaves {
    Bytes(Box<[u8]>),
    Words(Box<[u32]>),
}

/// One occurrence of a node or a leaf.
#[derive(Clone, Copy)]
struct Stretch {
    link: Link,
    start: u64,
    len: u64,
}

impl Wide {
    /// Builds the index in O(n + (nσ/w) log w) time, where σ is `label_count`.
    ///
    /// `labels_of` is asked at most once for each terminal.
    ///
    /// # Errors
    /// If a label is not below `label_count`, or the labels' bits do not fit in memory.
    pub fn new<L: IntoIterator<Item = Label>>(
        slp: &Slp,
        label_count: usize,
        labels_of: impl FnMut(Symbol) -> L,
    ) -> Result<Wide, Error> {
        let too_large = Error::OutOfMemory { rules: slp.size(), labels: label_count };
        let too_high: bool = slp.height() > MAX_STRETCH * (slp.len() + 1).ilog2();
        let balanced =
            too_high.then(|| slp.balanced()).transpose().map_err(|_| too_large.clone())?;
        let slp: &Slp = balanced.as_ref().unwrap_or(slp).binary();
        Wide::lay_out(slp, &LabelSets::new(slp, label_count, labels_of)?, label_count)
            .ok_or(too_large)
    }

    fn lay_out(slp: &Slp, sets: &LabelSets, labels: usize) -> Option<Wide> {
        let mut linker = Linker {
            slp,
            links: vec![UNLINKED; slp.rule_count()],
            node_rules: slp.start().to_vec(),
            leaves: Vec::new(),
        };
        let (mut nodes, mut children): (Vec<Node>, Vec<Option<RuleId>>) = (Vec::new(), Vec::new());
        let mut high_ends: Vec<[u32; FANOUT]> = Vec::new();
        while let Some(&rule) = linker.node_rules.get(nodes.len()) {
            let (mut ends, mut links) = ([slp.rule_len(rule); FANOUT], [UNLINKED; FANOUT]);
            let mut end: u64 = 0;
            for (i, child) in slp.unfold(rule, FANOUT, LEAF_LEN).into_iter().enumerate() {
                end += slp.rule_len(child);
                (ends[i], links[i]) = (end, linker.link(child)?);
                children.push(Some(child));
            }
            nodes.push(Node { ends: ends.map(|end| end as u32), links });
            high_ends.extend((slp.len() >> 32 != 0).then(|| ends.map(|end| (end >> 32) as u32)));
            children.resize(FANOUT * nodes.len(), None);
        }
        nodes.shrink_to_fit();

        let by_label = |rules: Vec<Option<RuleId>>| -> Option<BitMatrix> {
            let mut rows = BitMatrix::new(rules.len(), labels).ok()?;
            for (row, rule) in rules.into_iter().enumerate() {
                rule.inspect(|&rule| sets.copy_row(rule, rows.row_mut(row)));
            }
            rows.transpose().ok()
        };
        let terminals = (0..slp.terminals().len() as u32).map(|number| Some(RuleId::new(number)));
        let bytes: Result<Box<[u8]>, _> = linker.leaves.iter().map(|&t| u8::try_from(t)).collect();
        Some(Wide {
            len: slp.len(),
            nodes,
            high_ends: high_ends.into(),
            children_with: by_label(children)?,
            leaves: bytes.map_or_else(|_| Leaves::Words(linker.leaves.into()), Leaves::Bytes),
            terminals_with: by_label(terminals.collect())?,
        })
    }

    #[inline]
    fn find<const AHEAD: bool>(&self, position: u64, label: Label) -> Option<u64> {
        let last: u64 = self.len.checked_sub(1)?;
        if label as usize >= self.children_with.rows() || (AHEAD && position > last) {
            return None;
        }
        let position: u64 = position.min(last);
        let masks: &[u64] = self.children_with.row(label as usize);
        let mask_of = |node: Stretch| {
            let index = (node.link >> 1) as usize;
            (masks[index / 8] >> (index % 8 * 8)) as u8
        };

        // Down towards the position, remembering the last node with the label further on.
        let mut at = Stretch { link: 0, start: 0, len: self.len };
        let mut fork: (Stretch, u8) = (at, 0);
        loop {
            if at.link & 1 == 1 {
                match self.scan::<AHEAD>(at, position - at.start, label) {
                    Some(found) => return Some(found),
                    None => break,
                }
            }
            let child: usize = self.child_at(at, position - at.start);
            let mask: u8 = mask_of(at);
            let beyond: u8 = mask & if AHEAD { 0xfe << child } else { !(0xff << child) };
            fork = select_unpredictable(beyond != 0, (at, beyond), fork);
            if mask >> child & 1 == 0 {
                break;
            }
            at = self.child(at, child);
        }

        // Down from there to the nearest occurrence.
        let (mut at, mut mask) = fork;
        while mask != 0 {
            at = self.child(at, if AHEAD { mask.trailing_zeros() } else { mask.ilog2() } as usize);
            if at.link & 1 == 1 {
                return self.scan::<AHEAD>(at, if AHEAD { 0 } else { at.len - 1 }, label);
            }
            mask = mask_of(at);
        }
        None
    }

    #[inline(always)]
    fn end(&self, parent: Stretch, child: usize) -> u64 {
        let index = (parent.link >> 1) as usize;
        let high: u32 = self.high_ends.get(index).map_or(0, |high| high[child]);
        u64::from(high) << 32 | u64::from(self.nodes[index].ends[child])
    }

    #[inline(always)]
    fn child_at(&self, parent: Stretch, offset: u64) -> usize {
        if self.high_ends.is_empty() {
            let ends: &[u32] = &self.nodes[(parent.link >> 1) as usize].ends;
            return ends.iter().filter(|&&end| end <= offset as u32).count();
        }
        (0..FANOUT).filter(|&child| self.end(parent, child) <= offset).count()
    }

    #[inline(always)]
    fn child(&self, parent: Stretch, child: usize) -> Stretch {
        let link: Link = self.nodes[(parent.link >> 1) as usize].links[child];
        let offset = select_unpredictable(child == 0, 0, self.end(parent, child.saturating_sub(1)));
        Stretch { link, start: parent.start + offset, len: self.end(parent, child) - offset }
    }

    /// The nearest position with `label` in a leaf, from `offset` on.
    #[inline]
    fn scan<const AHEAD: bool>(&self, leaf: Stretch, offset: u64, label: Label) -> Option<u64> {
        let terminals: &[u64] = self.terminals_with.row(label as usize);
        let has_label = |&offset: &u64| {
            let place = (u64::from(leaf.link >> 1) + offset) as usize;
            let terminal: usize = match &self.leaves {
                Leaves::Bytes(bytes) => bytes[place].into(),
                Leaves::Words(words) => words[place] as usize,
            };
            row::get(terminals, terminal)
        };
        let found = if AHEAD {
            (offset..leaf.len).find(has_label)
        } else {
            (0..offset + 1).rfind(has_label)
        };
        Some(leaf.start + found?)
    }
}

impl Sealed for Wide {}

impl SuccessorIndex for Wide {
    #[inline]
    fn at_or_after(&self, position: u64, label: Label) -> Option<u64> {
        self.find::<FORWARD>(position, label)
    }

    #[inline]
    fn at_or_before(&self, position: u64, label: Label) -> Option<u64> {
        self.find::<BACKWARD>(position, label)
    }

    fn heap_size(&self) -> usize {
        let leaves: usize = match &self.leaves {
            Leaves::Bytes(bytes) => bytes.len(),
            Leaves::Words(words) => size_of_val(&**words),
        };
        let labels: usize = self.children_with.heap_size() + self.terminals_with.heap_size();
        size_of_val(&self.nodes[..]) + size_of_val(&*self.high_ends) + leaves + labels
    }
}

/// Gives each rule that is reached its node or its leaf.
struct Linker<'a> {
    slp: &'a Slp,
    links: Vec<Link>,
    node_rules: Vec<RuleId>,
    leaves: Vec<u32>,
}

impl Linker<'_> {
    /// `None` if there are more nodes or leaves than links can name.
    fn link(&mut self, rule: RuleId) -> Option<Link> {
        if self.links[rule.index()] == UNLINKED {
            Link::try_from(2 * (self.node_rules.len().max(self.leaves.len()) as u64 + LEAF_LEN))
                .ok()?;
            if self.slp.rule_len(rule) <= LEAF_LEN {
                self.write_out(rule);
            } else {
                self.links[rule.index()] = 2 * self.node_rules.len() as Link;
                self.node_rules.push(rule);
            }
        }
        Some(self.links[rule.index()])
    }

    /// Appends a short rule's string to the leaves, where its parts share it.
    /// Fewer than `LEAF_LEN` calls nest.
    fn write_out(&mut self, rule: RuleId) {
        self.links[rule.index()] = 2 * self.leaves.len() as Link + 1;
        match self.slp.rule(rule) {
            Rule::Terminal(_) => self.leaves.push(rule.get()),
            Rule::Pair(pair) => [pair.left, pair.right].into_iter().for_each(|r| self.write_out(r)),
        }
    }
}
