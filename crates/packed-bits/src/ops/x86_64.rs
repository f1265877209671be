//! `pext` and `pdep` as single instructions.

use std::arch::x86_64::{__cpuid, _pdep_u64, _pext_u64, CpuidResult};
use std::sync::LazyLock;

use super::{BitOps, Kernel};

/// Proof that the processor has fast `pext` and `pdep`.
///
/// It stands for BMI1, BMI2, POPCNT, LZCNT and AVX2 together: Intel from
/// Haswell on, and AMD from Zen 3 on. Earlier AMD processors have the two
/// instructions in microcode, at up to hundreds of cycles each, and are left out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hardware(());

impl Hardware {
    /// The token, if this processor qualifies. O(1): the answer is cached.
    #[inline]
    pub(super) fn detect() -> Option<Hardware> {
        static FOUND: LazyLock<bool> = LazyLock::new(|| {
            is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("popcnt")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("avx2")
                && !is_microcoded(&vendor(), __cpuid(1).eax)
        });
        FOUND.then_some(Hardware(()))
    }

    #[inline]
    #[allow(unsafe_code)]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "bmi1,bmi2,popcnt,lzcnt,avx2")]
        fn with_features<K: Kernel>(kernel: K, ops: Hardware) -> K::Output {
            kernel.run(ops)
        }
        // SAFETY: `self` comes from `detect`, which found all of these features.
        unsafe { with_features(kernel, self) }
    }
}

#[allow(unsafe_code)]
impl BitOps for Hardware {
    #[inline(always)]
    fn pext(self, value: u64, mask: u64) -> u64 {
        // SAFETY: `self` comes from `detect`, which found BMI2.
        unsafe { _pext_u64(value, mask) }
    }

    #[inline(always)]
    fn pdep(self, value: u64, mask: u64) -> u64 {
        // SAFETY: `self` comes from `detect`, which found BMI2.
        unsafe { _pdep_u64(value, mask) }
    }
}

fn vendor() -> Vec<u8> {
    let CpuidResult { ebx, ecx, edx, .. } = __cpuid(0);
    [ebx, edx, ecx].into_iter().flat_map(u32::to_le_bytes).collect()
}

/// Whether this is an AMD design older than Zen 3. `signature` is EAX of CPUID leaf 1.
fn is_microcoded(vendor: &[u8], signature: u32) -> bool {
    const ZEN_3: u32 = 0x19;
    let family: u32 = match signature >> 8 & 0xf {
        0xf => 0xf + (signature >> 20 & 0xff),
        base => base,
    };
    matches!(vendor, b"AuthenticAMD" | b"HygonGenuine") && family < ZEN_3
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dispatch_takes_the_hardware_when_there_is_one() {
        struct Name;
        impl Kernel for Name {
            type Output = String;
            fn run<B: BitOps>(self, ops: B) -> String {
                format!("{ops:?}")
            }
        }
        assert_eq!(crate::dispatch(Name).starts_with("Hardware"), Hardware::detect().is_some());
    }

    #[test]
    fn amd_before_zen_3_is_left_out() {
        let (excavator, zen_2, dhyana) = (0x0066_0f01, 0x0087_0f10, 0x0090_0f01);
        let (zen_3, zen_5, haswell) = (0x00a2_0f10, 0x00b4_0f40, 0x0003_06c3);
        assert!(is_microcoded(b"AuthenticAMD", excavator));
        assert!(is_microcoded(b"AuthenticAMD", zen_2));
        assert!(is_microcoded(b"HygonGenuine", dhyana));
        assert!(!is_microcoded(b"AuthenticAMD", zen_3));
        assert!(!is_microcoded(b"AuthenticAMD", zen_5));
        assert!(!is_microcoded(b"GenuineIntel", haswell));
    }
}
