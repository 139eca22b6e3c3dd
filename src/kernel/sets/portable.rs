//! The kernel for any CPU: one limb at a time.

use std::ops::Range;

use crate::kernel::binary::carryless;
use crate::kernel::bytes;
use crate::kernel::lanes::{ByteLanes, CarrylessLanes, InstructionSet, LimbLanes, Vectors};
use crate::kernel::{BinaryModulus, BinaryOp, ByteTables, Product};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

impl InstructionSet for Portable {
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

    fn binary(self, modulus: BinaryModulus, op: &mut BinaryOp<'_>) {
        carryless::apply(self, modulus, op);
    }

    fn byte_product(self, tables: &ByteTables, product: &mut Product<'_>, columns: Range<usize>) {
        bytes::product::<_, 4, 2>(self, tables, product, columns);
    }
}

impl Vectors for Portable {
    const LIMBS: usize = 1;
    type Vector = u64;

    #[inline(never)]
    fn run(self, body: impl FnOnce()) {
        body();
    }

    #[inline(always)]
    fn load(self, limbs: &[u64]) -> u64 {
        limbs.first().copied().unwrap_or(0)
    }

    #[inline(always)]
    fn store(self, limbs: &mut [u64], vector: u64) {
        if let Some(limb) = limbs.first_mut() {
            *limb = vector;
        }
    }

    #[inline(always)]
    fn xor(self, a: u64, b: u64) -> u64 {
        a ^ b
    }
}

impl ByteLanes for Portable {
    /// Bit b of every byte, moved to the byte's lowest place.
    type Operand = [u64; 8];
    /// The factor times each power of two.
    type Factor = [u8; 8];

    #[inline(always)]
    fn operand(self, vector: u64) -> [u64; 8] {
        std::array::from_fn(|bit| (vector >> bit) & 0x0101_0101_0101_0101)
    }

    #[inline(always)]
    fn factor(self, tables: &ByteTables, symbol: u8) -> [u8; 8] {
        tables.columns[usize::from(symbol)]
    }

    #[inline(always)]
    fn mul_add(self, sum: u64, operand: [u64; 8], factor: [u8; 8]) -> u64 {
        (0..8).fold(sum, |sum, bit| sum ^ (operand[bit] * u64::from(factor[bit])))
    }
}

impl LimbLanes for Portable {
    #[inline(always)]
    fn splat(self, limb: u64) -> u64 {
        limb
    }

    #[inline(always)]
    fn and(self, a: u64, b: u64) -> u64 {
        a & b
    }

    #[inline(always)]
    fn or(self, a: u64, b: u64) -> u64 {
        a | b
    }

    #[inline(always)]
    fn shift_up(self, a: u64, bits: u64) -> u64 {
        a.unbounded_shl(bits as u32)
    }

    #[inline(always)]
    fn shift_down(self, a: u64, bits: u64) -> u64 {
        a.unbounded_shr(bits as u32)
    }
}

impl CarrylessLanes for Portable {
    /// Integer products of every fifth bit: a column sums at most 13 ones, so its carries stay
    /// in the four places above it, which the mask drops.
    #[inline]
    fn multiply(self, a: u64, b: u64) -> [u64; 2] {
        const FIFTHS: u128 = 0x2108_4210_8421_0842_1084_2108_4210_8421;
        let part = |limb: u64, class: usize| u128::from(limb & (FIFTHS << class) as u64);
        let mut product = 0;
        for class in 0..5 {
            let sum = (0..5).fold(0, |sum, i| sum ^ (part(a, i) * part(b, (class + 5 - i) % 5)));
            product |= sum & (FIFTHS << class);
        }
        [product as u64, (product >> 64) as u64]
    }

    #[inline(always)]
    fn unzip(self, pairs: [u64; 2]) -> [u64; 2] {
        pairs
    }
}
