//! 64-bit ARM: table lookups for bytes, and PMULL for carry-less products.
//!
//! Products over GF(p) are the portable ones, which the compiler already turns into NEON's
//! multiply-accumulate instructions.

use std::arch::aarch64::*;
use std::arch::is_aarch64_feature_detected;
use std::ops::Range;

use super::portable::Portable;
use crate::kernel::binary::carryless;
use crate::kernel::bytes;
use crate::kernel::lanes::{
    ByteLanes, CarrylessLanes, InstructionSet, LimbLanes, Vectors, intrinsics, vectors_with,
};
use crate::kernel::memory::transpose::Sixteen;
use crate::kernel::{BinaryModulus, BinaryOp, ByteTables, Product};

/// Proof that the CPU has NEON.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon {
    /// Whether it has PMULL too, and that may be used.
    pmull: bool,
}

/// Proof that the CPU has NEON and PMULL.
#[derive(Clone, Copy)]
struct Pmull(Neon);

impl Neon {
    pub(in crate::kernel) fn detect() -> Option<Self> {
        is_aarch64_feature_detected!("neon").then_some(Self { pmull: false })
    }

    /// The same with carry-less products, if the CPU has them. Rust counts PMULL as part of `aes`.
    pub(in crate::kernel) fn with_pmull(self) -> Option<Self> {
        let present = is_aarch64_feature_detected!("aes") && is_aarch64_feature_detected!("pmull");
        present.then_some(Self { pmull: true })
    }
}

impl InstructionSet for Neon {
    type Bytes = Self;
    type Integers = Self;

    #[inline(always)]
    fn byte_lanes(self) -> Self {
        self
    }

    #[inline(always)]
    fn integer_lanes(self) -> Self {
        self
    }

    #[inline]
    fn binary(self, modulus: BinaryModulus, op: &mut BinaryOp<'_>) {
        if self.pmull { carryless::apply(Pmull(self), modulus, op) } else { Portable.binary(modulus, op) }
    }

    fn byte_product(self, tables: &ByteTables, product: &mut Product<'_>, columns: Range<usize>) {
        match product.width {
            ..8 => bytes::product::<_, 4, 2>(self, tables, product, columns),
            _ => bytes::product::<_, 4, 4>(self, tables, product, columns),
        }
    }

    #[inline(always)]
    fn interleave(self, a: Sixteen, b: Sixteen) -> [Sixteen; 2] {
        let mut both = [[0; 16]; 2];
        // SAFETY: `self` proves NEON, and each of the four arrays has 16 bytes.
        unsafe {
            let (a, b) = (vld1q_u8(a.as_ptr()), vld1q_u8(b.as_ptr()));
            vst1q_u8(both[0].as_mut_ptr(), vzip1q_u8(a, b));
            vst1q_u8(both[1].as_mut_ptr(), vzip2q_u8(a, b));
        }
        both
    }
}

impl Vectors for Neon {
    const LIMBS: usize = 2;
    type Vector = uint64x2_t;

    #[inline(always)]
    fn run(self, body: impl FnOnce()) {
        #[target_feature(enable = "neon")]
        #[inline(never)]
        fn enabled(body: impl FnOnce()) {
            body();
        }
        // SAFETY: `self` exists only after `detect` has seen this feature.
        unsafe { enabled(body) }
    }

    #[inline(always)]
    fn load(self, limbs: &[u64]) -> uint64x2_t {
        match *limbs {
            // SAFETY: `self` proves NEON, and the slice holds two limbs.
            [_, _, ..] => unsafe { vld1q_u64(limbs.as_ptr()) },
            // SAFETY: `self` proves NEON.
            [first] => unsafe { vcombine_u64(vcreate_u64(first), vcreate_u64(0)) },
            [] => self.splat(0),
        }
    }

    #[inline(always)]
    fn store(self, limbs: &mut [u64], vector: uint64x2_t) {
        match limbs {
            // SAFETY: `self` proves NEON, and the slice holds two limbs.
            [_, _, ..] => unsafe { vst1q_u64(limbs.as_mut_ptr(), vector) },
            // SAFETY: `self` proves NEON.
            [first] => *first = unsafe { vgetq_lane_u64::<0>(vector) },
            [] => {}
        }
    }

    intrinsics!(xor = veorq_u64);
}

impl ByteLanes for Neon {
    const HAS_MANY_REGISTERS: bool = true;
    /// The low and the high nibbles.
    type Operand = [uint8x16_t; 2];
    /// The products with every low and every high nibble.
    type Factor = [uint8x16_t; 2];

    #[inline(always)]
    fn operand(self, vector: uint64x2_t) -> [uint8x16_t; 2] {
        // SAFETY: `self` proves NEON.
        unsafe {
            let bytes = vreinterpretq_u8_u64(vector);
            [vandq_u8(bytes, vdupq_n_u8(15)), vshrq_n_u8::<4>(bytes)]
        }
    }

    #[inline(always)]
    fn factor(self, tables: &ByteTables, symbol: u8) -> [uint8x16_t; 2] {
        let (low, high) = tables.nibbles[usize::from(symbol)].split_at(16);
        // SAFETY: `self` proves NEON, and each half has 16 bytes.
        unsafe { [vld1q_u8(low.as_ptr()), vld1q_u8(high.as_ptr())] }
    }

    #[inline(always)]
    fn mul_add(self, sum: uint64x2_t, operand: [uint8x16_t; 2], factor: [uint8x16_t; 2]) -> uint64x2_t {
        // SAFETY: `self` proves NEON.
        unsafe {
            let product = veorq_u8(vqtbl1q_u8(factor[0], operand[0]), vqtbl1q_u8(factor[1], operand[1]));
            veorq_u64(sum, vreinterpretq_u64_u8(product))
        }
    }
}

impl LimbLanes for Neon {
    #[inline(always)]
    fn splat(self, limb: u64) -> uint64x2_t {
        // SAFETY: `self` proves NEON.
        unsafe { vdupq_n_u64(limb) }
    }

    intrinsics!(and = vandq_u64, or = vorrq_u64);

    #[inline(always)]
    fn shift_up(self, a: uint64x2_t, bits: uint64x2_t) -> uint64x2_t {
        // SAFETY: `self` proves NEON.
        unsafe { vshlq_u64(a, vreinterpretq_s64_u64(bits)) }
    }

    #[inline(always)]
    fn shift_down(self, a: uint64x2_t, bits: uint64x2_t) -> uint64x2_t {
        // SAFETY: `self` proves NEON.
        unsafe { vshlq_u64(a, vnegq_s64(vreinterpretq_s64_u64(bits))) }
    }
}

vectors_with!(Pmull, Neon, "neon,aes");

impl CarrylessLanes for Pmull {
    #[inline(always)]
    fn multiply(self, a: uint64x2_t, b: uint64x2_t) -> [uint64x2_t; 2] {
        #[inline]
        #[target_feature(enable = "neon,aes")]
        fn enabled(a: uint64x2_t, b: uint64x2_t) -> [uint64x2_t; 2] {
            let first = vmull_p64(vgetq_lane_u64::<0>(a), vgetq_lane_u64::<0>(b));
            let second = vmull_high_p64(vreinterpretq_p64_u64(a), vreinterpretq_p64_u64(b));
            [vreinterpretq_u64_p128(first), vreinterpretq_u64_p128(second)]
        }
        // SAFETY: `self` proves NEON and PMULL.
        unsafe { enabled(a, b) }
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [uint64x2_t; 2]) -> [uint64x2_t; 2] {
        // SAFETY: `self` proves NEON.
        unsafe { [vzip1q_u64(a, b), vzip2q_u64(a, b)] }
    }
}
