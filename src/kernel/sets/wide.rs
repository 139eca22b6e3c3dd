//! For tests: vectors of 64 bytes in plain arithmetic. The loops take other paths at that width, which a CPU without
//! AVX-512 would otherwise never try.

use std::array::from_fn;
use std::ops::Range;

use super::portable::Portable;
use crate::kernel::bytes;
use crate::kernel::lanes::{ByteLanes, InstructionSet, LimbLanes, Vectors};
use crate::kernel::{BinaryModulus, BinaryOp, ByteTables, Product};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide;

type Limbs = [u64; 8];

impl InstructionSet for Wide {
    type Bytes = Self;
    type Integers = Portable;

    fn byte_lanes(self) -> Self {
        self
    }

    fn integer_lanes(self) -> Portable {
        Portable
    }

    fn binary(self, modulus: BinaryModulus, op: &mut BinaryOp<'_>) {
        Portable.binary(modulus, op);
    }

    fn byte_product(self, tables: &ByteTables, product: &mut Product<'_>, columns: Range<usize>) {
        match product.width {
            ..=8 => bytes::product::<_, 8, 1>(self, tables, product, columns),
            _ => bytes::product::<_, 4, 4>(self, tables, product, columns),
        }
    }
}

impl Vectors for Wide {
    const LIMBS: usize = 8;
    type Vector = Limbs;

    fn run(self, body: impl FnOnce()) {
        body();
    }

    fn load(self, limbs: &[u64]) -> Limbs {
        from_fn(|lane| limbs.get(lane).copied().unwrap_or(0))
    }

    fn store(self, limbs: &mut [u64], vector: Limbs) {
        limbs.iter_mut().zip(vector).for_each(|(new, limb)| *new = limb);
    }

    fn xor(self, a: Limbs, b: Limbs) -> Limbs {
        from_fn(|lane| a[lane] ^ b[lane])
    }
}

impl ByteLanes for Wide {
    const HAS_MANY_REGISTERS: bool = true;
    type Operand = Limbs;
    type Factor = <Portable as ByteLanes>::Factor;

    fn operand(self, vector: Limbs) -> Limbs {
        vector
    }

    fn factor(self, tables: &ByteTables, symbol: u8) -> Self::Factor {
        Portable.factor(tables, symbol)
    }

    #[inline(never)]
    fn mul_add(self, sum: Limbs, operand: Limbs, factor: Self::Factor) -> Limbs {
        from_fn(|lane| Portable.mul_add(sum[lane], Portable.operand(operand[lane]), factor))
    }
}

impl LimbLanes for Wide {
    fn splat(self, limb: u64) -> Limbs {
        [limb; 8]
    }

    fn and(self, a: Limbs, b: Limbs) -> Limbs {
        from_fn(|lane| a[lane] & b[lane])
    }

    fn or(self, a: Limbs, b: Limbs) -> Limbs {
        from_fn(|lane| a[lane] | b[lane])
    }

    fn shift_up(self, a: Limbs, bits: Limbs) -> Limbs {
        from_fn(|lane| Portable.shift_up(a[lane], bits[lane]))
    }

    fn shift_down(self, a: Limbs, bits: Limbs) -> Limbs {
        from_fn(|lane| Portable.shift_down(a[lane], bits[lane]))
    }
}
