//! The widths in which tables hold positions and lengths.

/// `u32` where the string is short enough, which halves a table, and otherwise `u64`.
pub(crate) trait Word: Copy + Default + Ord + Into<u64> + Send + Sync + 'static {
    fn truncate(value: u64) -> Self;
}

impl Word for u32 {
    #[inline(always)]
    fn truncate(value: u64) -> u32 {
        value as u32
    }
}

impl Word for u64 {
    #[inline(always)]
    fn truncate(value: u64) -> u64 {
        value
    }
}
