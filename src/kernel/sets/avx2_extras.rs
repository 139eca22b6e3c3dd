//! What newer CPUs add to AVX2: 256-bit VPCLMULQDQ since Zen 3, and GFNI too since Alder Lake.

use std::arch::x86_64::*;
use std::ops::Range;

use super::avx2::Avx2;
use crate::kernel::bytes;
use crate::kernel::lanes::{ByteLanes, CarrylessLanes, InstructionSet, LimbLanes, Vectors, vectors_with};
use crate::kernel::memory::transpose::Pair;
use crate::kernel::{BinaryModulus, BinaryOp, ByteTables, PrimeModulus, Product};

/// Proof that the CPU has GFNI, and all that [`Avx2`] proves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gfni(Avx2);

/// Proof that the CPU has VPCLMULQDQ, and all that [`Avx2`] proves.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Vpclmul(Avx2);

impl Gfni {
    pub(in crate::kernel) fn detect() -> Option<Self> {
        Avx2::detect()?.with_vpclmul().filter(|_| is_x86_feature_detected!("gfni")).map(Self)
    }
}

impl Vpclmul {
    #[inline(always)]
    pub(in crate::kernel) fn of(avx2: Avx2) -> Option<Self> {
        avx2.has_vpclmul().then_some(Self(avx2))
    }
}

vectors_with!(Gfni, Avx2, "avx2,bmi1,bmi2,pclmulqdq,gfni");
vectors_with!(Vpclmul, Avx2, "avx2,bmi1,bmi2,pclmulqdq,vpclmulqdq");

impl InstructionSet for Gfni {
    type Bytes = Self;
    type Integers = Avx2;

    #[inline(always)]
    fn byte_lanes(self) -> Self {
        self
    }

    #[inline(always)]
    fn integer_lanes(self) -> Avx2 {
        self.0
    }

    #[inline]
    fn binary(self, modulus: BinaryModulus, op: &mut BinaryOp<'_>) {
        self.0.binary(modulus, op);
    }

    fn byte_product(self, tables: &ByteTables, product: &mut Product<'_>, columns: Range<usize>) {
        bytes::product::<_, 4, 2>(self, tables, product, columns);
    }

    #[inline(always)]
    fn interleave_pairs(self, a: Pair, b: Pair) -> [Pair; 2] {
        self.0.interleave_pairs(a, b)
    }

    fn divide(self, modulus: PrimeModulus, numbers: &mut [u64], quotients: &mut [u64]) {
        self.0.divide(modulus, numbers, quotients);
    }

    fn prime_product(self, modulus: PrimeModulus, product: &mut Product<'_>) {
        self.0.prime_product(modulus, product);
    }
}

impl ByteLanes for Gfni {
    type Operand = __m256i;
    type Factor = __m256i;

    #[inline(always)]
    fn operand(self, vector: __m256i) -> __m256i {
        vector
    }

    #[inline(always)]
    fn factor(self, tables: &ByteTables, symbol: u8) -> __m256i {
        self.splat(tables.affine[usize::from(symbol)])
    }

    #[inline(always)]
    fn mul_add(self, sum: __m256i, operand: __m256i, factor: __m256i) -> __m256i {
        // SAFETY: `self` proves GFNI and AVX2.
        self.xor(sum, unsafe { _mm256_gf2p8affine_epi64_epi8::<0>(operand, factor) })
    }
}

impl CarrylessLanes for Vpclmul {
    #[inline(always)]
    fn multiply(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        // SAFETY: `self` proves VPCLMULQDQ and AVX2.
        unsafe { [_mm256_clmulepi64_epi128::<0x00>(a, b), _mm256_clmulepi64_epi128::<0x11>(a, b)] }
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [__m256i; 2]) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)] }
    }
}
