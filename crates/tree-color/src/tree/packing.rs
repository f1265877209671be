//! Packs the open clusters of a node's children into as few clusters as it can.

/// The most nodes in a cluster: one for each bit of a word.
pub(crate) const WIDTH: usize = 64;

/// A cluster that is still growing, or the sum of several.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Load {
    /// How many nodes it has.
    pub(super) nodes: u8,
    /// How many of them have other clusters hanging from them.
    pub(super) bottoms: u8,
}

impl Load {
    pub(super) fn plus(self, other: Load) -> Load {
        Load {
            nodes: self.nodes.saturating_add(other.nodes),
            bottoms: self.bottoms.saturating_add(other.bottoms),
        }
    }

    pub(super) fn is_one_cluster(self) -> bool {
        usize::from(self.nodes) <= WIDTH && self.bottoms <= 1
    }
}

/// A list of numbers for each size from 0 to [`WIDTH`] − 1.
struct Buckets {
    lists: [Vec<u32>; WIDTH],
    /// Which lists have anything in them.
    used: u64,
}

impl Buckets {
    fn new() -> Buckets {
        Buckets { lists: [const { Vec::new() }; WIDTH], used: 0 }
    }

    fn push(&mut self, size: usize, number: u32) {
        self.lists[size].push(number);
        self.used |= 1 << size;
    }

    /// Takes a number from the first list, at `size` or later, that has one.
    fn pop_from(&mut self, size: usize) -> Option<u32> {
        let size: usize = size + self.used.unbounded_shr(size as u32).trailing_zeros() as usize;
        let list: &mut Vec<u32> = self.lists.get_mut(size)?;
        self.used ^= u64::from(list.len() == 1) << size;
        list.pop()
    }
}

/// Bin packing by best fit, largest first, in O(1) time an item.
pub(super) struct Packer {
    /// The items without a bottom, by the room that each would leave in an empty bin.
    waiting: Buckets,
    /// The bins, by the room left in them.
    rooms: Buckets,
    bins: Vec<Load>,
}

impl Packer {
    pub(super) fn new() -> Packer {
        Packer { waiting: Buckets::new(), rooms: Buckets::new(), bins: Vec::new() }
    }

    /// Calls `assign(item, bin)` for each of `items`, which index `loads`, and returns the bins.
    ///
    /// Each bin is one cluster, and no two bins together would be.
    pub(super) fn pack(
        &mut self,
        items: impl Iterator<Item = usize>,
        loads: &[Load],
        mut assign: impl FnMut(usize, u32),
    ) -> &[Load] {
        self.bins.clear();
        while self.rooms.pop_from(0).is_some() {}
        for item in items {
            match loads[item] {
                Load { nodes, bottoms: 0 } => {
                    self.waiting.push(WIDTH - usize::from(nodes), item as u32);
                }
                load => assign(item, self.put(None, load)),
            }
        }
        while let Some(item) = self.waiting.pop_from(0) {
            let load: Load = loads[item as usize];
            let bin: Option<u32> = self.rooms.pop_from(load.nodes.into());
            assign(item as usize, self.put(bin, load));
        }
        &self.bins
    }

    /// Adds `load` to `bin`, or to a new one.
    fn put(&mut self, bin: Option<u32>, load: Load) -> u32 {
        let bin: u32 = bin.unwrap_or_else(|| {
            self.bins.push(Load::default());
            self.bins.len() as u32 - 1
        });
        let total: &mut Load = &mut self.bins[bin as usize];
        *total = total.plus(load);
        self.rooms.push(WIDTH - usize::from(total.nodes), bin);
        bin
    }
}
