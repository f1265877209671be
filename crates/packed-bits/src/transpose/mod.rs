//! The 64×64 transpose, and the run-time choice between its forms.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod gfni;
mod portable;

/// A 64×64 matrix of bits: word `i` is row `i`, and its bit `j` is column `j`.
pub type Block = [u64; 64];

/// One way to transpose a [`Block`], known to run on this processor.
///
/// ```
/// use packed_bits::Transposer;
///
/// let mut block = [0; 64];
/// block[3] = 1 << 40;
/// Transposer::best().transpose(&mut block);
/// assert_eq!(block[40], 1 << 3);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Transposer(Path);

#[derive(Clone, Copy, Debug)]
enum Path {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Gfni(gfni::Gfni),
}

impl Transposer {
    /// The path in plain Rust, which runs everywhere.
    pub const PORTABLE: Transposer = Transposer(Path::Portable);

    /// The fastest path that this processor has. O(1).
    #[inline]
    pub fn best() -> Transposer {
        Transposer::available().next().unwrap_or(Transposer::PORTABLE)
    }

    /// Every path that this processor has, the fastest first. O(1).
    #[inline]
    pub fn available() -> impl Iterator<Item = Transposer> {
        let paths = [
            #[cfg(target_arch = "x86_64")]
            gfni::Gfni::detect().map(Path::Gfni),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Path::Avx2),
            Some(Path::Portable),
        ];
        paths.into_iter().flatten().map(Transposer)
    }

    /// The path's name, such as `portable`, `avx2` or `avx512-gfni`. O(1).
    pub fn name(self) -> &'static str {
        match self.0 {
            Path::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Path::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Path::Gfni(_) => "avx512-gfni",
        }
    }

    /// Exchanges the rows and columns of `block`. O(w log w).
    #[inline]
    pub fn transpose(self, block: &mut Block) {
        match self.0 {
            Path::Portable => portable::transpose(block),
            #[cfg(target_arch = "x86_64")]
            Path::Avx2(avx2) => avx2.transpose(block),
            #[cfg(target_arch = "x86_64")]
            Path::Gfni(gfni) => gfni.transpose(block),
        }
    }
}
