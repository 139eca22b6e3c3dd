//! Which kernel is used: the best that the CPU has, under a ceiling.

use std::cmp::Ordering;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use super::Kernel;
#[cfg(target_arch = "x86_64")]
use super::sets::avx2::Avx2;
#[cfg(target_arch = "x86_64")]
use super::sets::avx2_extras::Gfni;
#[cfg(target_arch = "x86_64")]
use super::sets::avx512::Avx512;
#[cfg(target_arch = "aarch64")]
use super::sets::neon::Neon;
use super::sets::portable::Portable;

/// A family of vector instructions. Every level gives the same answers.
///
/// Levels are ordered by the width of their vectors, whatever their architecture:
/// `Portable < Neon < Avx2 < Avx512`.
///
/// ```
/// use subspace_codes::KernelLevel;
///
/// // Keeps off AVX-512, and leaves an ARM machine its NEON.
/// KernelLevel::Avx2.set_ceiling();
/// assert!(KernelLevel::current() <= KernelLevel::Avx2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "server", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum KernelLevel {
    /// Plain integer arithmetic.
    Portable,
    /// AVX2 with PCLMULQDQ, and with GFNI and VPCLMULQDQ where the CPU has them.
    Avx2,
    /// AVX-512 with GFNI and VPCLMULQDQ.
    Avx512,
    /// 64-bit ARM's NEON, with PMULL where the CPU has it.
    Neon,
}

/// The name and the level of every kernel of every architecture, slowest first.
pub(super) const VARIANTS: [(&str, KernelLevel); 7] = [
    ("portable", KernelLevel::Portable),
    ("neon-plain", KernelLevel::Neon),
    ("neon-pmull", KernelLevel::Neon),
    ("avx2-plain", KernelLevel::Avx2),
    ("avx2-vpclmul", KernelLevel::Avx2),
    ("avx2-gfni", KernelLevel::Avx2),
    ("avx512", KernelLevel::Avx512),
];

/// The last place in [`VARIANTS`] that may be used.
static CEILING: AtomicU8 = AtomicU8::new(u8::MAX);

impl KernelLevel {
    /// The level that codes built from now on use.
    pub fn current() -> Self {
        VARIANTS[Kernel::best_allowed().0].1
    }

    /// Keeps codes built from now on, in the whole process, at or below this level. A level of
    /// another architecture counts by its order: `Avx2` allows NEON, and `Neon` allows no AVX.
    pub fn set_ceiling(self) {
        CEILING.store(self.last_place() as u8, Relaxed);
    }

    /// For this crate's benchmarks, and no part of its interface: sets the ceiling to a level or to
    /// one of its variants, by name. Gives the variant then in use, or `None` if it is not that one.
    #[doc(hidden)]
    pub fn force_variant(name: &str) -> Option<&'static str> {
        let is_named = |&(variant, level): &(&str, Self)| name == variant || name == level.to_string();
        CEILING.store(VARIANTS.iter().rposition(is_named)? as u8, Relaxed);
        Some(VARIANTS[Kernel::best_allowed().0]).filter(is_named).map(|(variant, _)| variant)
    }

    /// Likewise no part of the interface: the variant that codes built from now on use.
    #[doc(hidden)]
    pub fn current_variant() -> &'static str {
        VARIANTS[Kernel::best_allowed().0].0
    }

    fn last_place(self) -> usize {
        VARIANTS.iter().rposition(|&(_, level)| level == self).expect("every level has a variant")
    }
}

impl Ord for KernelLevel {
    fn cmp(&self, other: &Self) -> Ordering {
        self.last_place().cmp(&other.last_place())
    }
}

impl PartialOrd for KernelLevel {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Display for KernelLevel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        })
    }
}

impl Kernel {
    /// The kernel with this name in [`VARIANTS`], if the CPU runs it.
    pub(super) fn detect(name: &str) -> Option<Self> {
        match name {
            "portable" => Some(Self::Portable(Portable)),
            #[cfg(target_arch = "aarch64")]
            "neon-plain" => Neon::detect().map(Self::Neon),
            #[cfg(target_arch = "aarch64")]
            "neon-pmull" => Neon::detect()?.with_pmull().map(Self::Neon),
            #[cfg(target_arch = "x86_64")]
            "avx2-plain" => Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            "avx2-vpclmul" => Avx2::detect()?.with_vpclmul().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            "avx2-gfni" => Gfni::detect().map(Self::Avx2Gfni),
            #[cfg(target_arch = "x86_64")]
            "avx512" => Avx512::detect().map(Self::Avx512),
            _ => None,
        }
    }

    /// Every kernel that this CPU runs, slowest first, and a stand-in for the widest if it lacks that.
    #[cfg(test)]
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        let lacks_the_widest = cfg!(target_arch = "x86_64") && Self::detect("avx512").is_none();
        let stand_in = lacks_the_widest.then_some(Self::Wide(super::sets::wide::Wide));
        VARIANTS.iter().filter_map(|(name, _)| Self::detect(name)).chain(stand_in)
    }

    pub(crate) fn current() -> Self {
        Self::best_allowed().1
    }

    fn best_allowed() -> (usize, Self) {
        best_up_to(CEILING.load(Relaxed).into(), Self::detect).unwrap_or((0, Self::Portable(Portable)))
    }
}

/// The last kernel that `detect` finds up to this place in [`VARIANTS`], and its own place.
fn best_up_to<K>(ceiling: usize, detect: impl Fn(&str) -> Option<K>) -> Option<(usize, K)> {
    let mut places = (0..VARIANTS.len().min(ceiling + 1)).rev();
    places.find_map(|place| Some((place, detect(VARIANTS[place].0)?)))
}

#[cfg(test)]
#[test]
fn a_ceiling_of_any_architecture_gives_the_best_level_at_or_below_it() {
    use KernelLevel::{Avx2, Avx512, Neon, Portable};
    assert_eq!([Portable, Avx2, Avx512, Neon].map(|level| level as u8), [0, 1, 2, 3]);
    assert!(Portable < Neon && Neon < Avx2 && Avx2 < Avx512);
    let zen_3 = ["portable", "avx2-plain", "avx2-vpclmul"];
    let ice_lake = ["portable", "avx2-plain", "avx2-vpclmul", "avx2-gfni", "avx512"];
    let graviton = ["portable", "neon-plain", "neon-pmull"];
    for (cpu, expected) in [
        (&zen_3[..], ["portable", "portable", "avx2-vpclmul", "avx2-vpclmul"]),
        (&ice_lake, ["portable", "portable", "avx2-gfni", "avx512"]),
        (&graviton, ["portable", "neon-pmull", "neon-pmull", "neon-pmull"]),
    ] {
        let detect = |name: &str| cpu.iter().copied().find(|&present| present == name);
        let chosen =
            [Portable, Neon, Avx2, Avx512].map(|level| best_up_to(level.last_place(), detect).unwrap().1);
        assert_eq!(chosen, expected);
    }
}
