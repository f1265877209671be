//! Texts that are too long to hold as 32-bit numbers, and are read a shard at a time.

use rayon::prelude::*;

/// About how many symbols a shard holds: few enough for the second-level cache.
pub(super) const SHARD_LEN: usize = 1 << 15;

/// A text of rule numbers and separators.
pub(super) trait Source: Sized + Sync {
    /// About how many symbols there are: at least half the true number.
    fn len(&self) -> usize;

    fn shard_count(&self) -> usize;

    /// Puts a shard in `out`, which is empty.
    fn load(&self, shard: usize, out: &mut Vec<u32>);

    /// What `task` makes of each shard's number and text, in parallel.
    fn map_shards(&self, task: impl Fn(usize, &[u32]) -> Vec<u32> + Sync) -> Vec<Vec<u32>> {
        let run = |text: &mut Vec<u32>, shard: usize| {
            text.clear();
            self.load(shard, text);
            task(shard, text)
        };
        (0..self.shard_count()).into_par_iter().map_init(Vec::new, run).collect()
    }

    fn into_text(self) -> Vec<u32> {
        let shards: Vec<Vec<u32>> = self.map_shards(|_, text| text.to_vec());
        drop(self);
        shards.concat()
    }
}

impl Source for Vec<u32> {
    fn len(&self) -> usize {
        self.len()
    }

    fn shard_count(&self) -> usize {
        self.len().div_ceil(SHARD_LEN)
    }

    fn load(&self, shard: usize, out: &mut Vec<u32>) {
        out.extend_from_slice(self.chunks(SHARD_LEN).nth(shard).unwrap_or_default());
    }

    fn into_text(self) -> Vec<u32> {
        self
    }
}
