//! The instruction sets, each of which implements the traits of [`lanes`](super::lanes).

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
pub(super) mod avx2;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
pub(super) mod avx2_extras;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
pub(super) mod avx2_halves;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
pub(super) mod avx512;
#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code)]
pub(super) mod neon;
pub(super) mod portable;
#[cfg(test)]
pub(super) mod wide;
