//! AVX-512 with GFNI and VPCLMULQDQ: one instruction for 64 byte products or four carry-less ones.

use std::arch::asm;
use std::arch::x86_64::*;
use std::ops::Range;

use super::avx2::Avx2;
use crate::kernel::binary::carryless;
use crate::kernel::bytes;
use crate::kernel::lanes::{
    ByteLanes, CarrylessLanes, InstructionSet, LimbLanes, PairLanes, Vectors, intrinsics,
};
use crate::kernel::memory::transpose::Pair;
use crate::kernel::odd::prime_pairs;
use crate::kernel::{BinaryModulus, BinaryOp, ByteTables, PrimeModulus, Product};

/// Proof that the CPU has AVX-512 (F, BW, DQ, VL), GFNI and VPCLMULQDQ, and all that [`Avx2`] proves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(Avx2);

/// The same proof, working on 256-bit vectors: twice the rate for short rows.
#[derive(Clone, Copy)]
struct HalfWidth(Avx512);

impl Avx512 {
    pub(in crate::kernel) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("gfni")
            && is_x86_feature_detected!("vpclmulqdq");
        Avx2::detect()?.with_vpclmul().filter(|_| present).map(Self)
    }
}

/// A bit for each of the first `count` lanes, up to eight.
#[inline(always)]
fn lane_mask(count: usize) -> u8 {
    ((1u32 << count.min(8)) - 1) as u8
}

impl InstructionSet for Avx512 {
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
        if op.length() <= 2 * modulus.width() {
            self.0.binary(modulus, op);
        } else {
            carryless::apply(self, modulus, op);
        }
    }

    #[inline]
    fn byte_product(self, tables: &ByteTables, product: &mut Product<'_>, columns: Range<usize>) {
        match product.width {
            ..=4 => bytes::product::<_, 8, 1>(HalfWidth(self), tables, product, columns),
            5..=8 => bytes::product::<_, 8, 1>(self, tables, product, columns),
            _ => bytes::product::<_, 4, 4>(self, tables, product, columns),
        }
    }

    #[inline(always)]
    fn interleave_pairs(self, a: Pair, b: Pair) -> [Pair; 2] {
        self.0.interleave_pairs(a, b)
    }

    fn divide(self, modulus: PrimeModulus, numbers: &mut [u64], quotients: &mut [u64]) {
        self.0.divide(modulus, numbers, quotients);
    }

    fn prime_product(self, modulus: PrimeModulus, product: &mut Product<'_>) {
        // Rows that fill at most half of a strip are no faster in wide vectors.
        if product.width <= if prime_pairs::has_short_sums(modulus, product) { 8 } else { 4 } {
            self.0.prime_product(modulus, product);
        } else {
            prime_pairs::product(self, modulus, product);
        }
    }
}

impl Vectors for Avx512 {
    const LIMBS: usize = 8;
    type Vector = __m512i;

    #[inline(always)]
    fn run(self, body: impl FnOnce()) {
        #[target_feature(enable = "avx2,bmi1,bmi2,pclmulqdq")]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,gfni,vpclmulqdq")]
        fn enabled(body: impl FnOnce()) {
            body();
        }
        // SAFETY: `self` exists only after `detect` has seen these features.
        unsafe { enabled(body) }
    }

    #[inline(always)]
    fn load(self, limbs: &[u64]) -> __m512i {
        // SAFETY: `self` proves AVX-512F, and the mask covers only lanes inside the slice.
        unsafe { _mm512_maskz_loadu_epi64(lane_mask(limbs.len()), limbs.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, limbs: &mut [u64], vector: __m512i) {
        // SAFETY: `self` proves AVX-512F, and the mask covers only lanes inside the slice.
        unsafe { _mm512_mask_storeu_epi64(limbs.as_mut_ptr().cast(), lane_mask(limbs.len()), vector) }
    }

    intrinsics!(xor = _mm512_xor_si512);

    #[inline(always)]
    fn prefetch(self, limbs: &[u64], place: usize) {
        // SAFETY: SSE is part of x86-64, and a prefetch cannot fault, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(limbs.as_ptr().wrapping_add(place).cast()) }
    }

    #[inline(always)]
    fn load_up_to(self, bytes: &[u8]) -> __m512i {
        let mask = !u64::MAX.unbounded_shl(bytes.len().min(Self::BYTES) as u32);
        // SAFETY: `self` proves AVX-512BW, and the mask covers only bytes inside the slice.
        unsafe { _mm512_maskz_loadu_epi8(mask, bytes.as_ptr().cast()) }
    }
}

impl ByteLanes for Avx512 {
    const HAS_MANY_REGISTERS: bool = true;
    type Operand = __m512i;
    type Factor = __m512i;

    #[inline(always)]
    fn operand(self, vector: __m512i) -> __m512i {
        vector
    }

    #[inline(always)]
    fn factor(self, tables: &ByteTables, symbol: u8) -> __m512i {
        self.splat(tables.affine[usize::from(symbol)])
    }

    #[inline(always)]
    fn mul_add(self, sum: __m512i, operand: __m512i, factor: __m512i) -> __m512i {
        // SAFETY: `self` proves GFNI and AVX-512F.
        self.xor(sum, unsafe { _mm512_gf2p8affine_epi64_epi8::<0>(operand, factor) })
    }
}

impl LimbLanes for Avx512 {
    #[inline(always)]
    fn splat(self, limb: u64) -> __m512i {
        // SAFETY: `self` proves AVX-512F.
        unsafe { _mm512_set1_epi64(limb as i64) }
    }

    intrinsics!(and = _mm512_and_si512, or = _mm512_or_si512);
    intrinsics!(shift_up = _mm512_sllv_epi64, shift_down = _mm512_srlv_epi64);
}

/// `_mm512_mulhi_epu16`, which the compiler would widen to five instructions when a factor stays the
/// same throughout a loop.
#[inline]
#[target_feature(enable = "avx512bw")]
fn multiply_high(mut a: __m512i, b: __m512i) -> __m512i {
    // SAFETY: the instruction belongs to the enabled feature, and changes nothing but `a`.
    unsafe { asm!("vpmulhuw {0}, {0}, {1}", inout(zmm_reg) a, in(zmm_reg) b, options(pure, nomem, nostack)) };
    a
}

impl PairLanes for Avx512 {
    #[inline(always)]
    fn splat_32(self, value: u32) -> __m512i {
        // SAFETY: `self` proves AVX-512F.
        unsafe { _mm512_set1_epi32(value as i32) }
    }

    intrinsics!(
        add_16 = _mm512_add_epi16,
        add_32 = _mm512_add_epi32,
        subtract_16 = _mm512_sub_epi16,
        subtract_32 = _mm512_sub_epi32,
        min_16 = _mm512_min_epu16,
        min_32 = _mm512_min_epu32,
        multiply_16 = _mm512_mullo_epi16,
        multiply_32 = _mm512_mullo_epi32,
        multiply_high_16 = multiply_high,
        dot_8 = _mm512_maddubs_epi16,
        dot_16 = _mm512_madd_epi16,
    );

    #[inline(always)]
    fn high_half_32(self, a: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512F.
        unsafe { _mm512_srai_epi32::<16>(a) }
    }

    #[inline(always)]
    fn scale_32(self, a: __m512i, scale: f32) -> __m512i {
        // SAFETY: `self` proves AVX-512F.
        unsafe { _mm512_cvtps_epi32(_mm512_mul_ps(_mm512_cvtepi32_ps(a), _mm512_set1_ps(scale))) }
    }
}

impl CarrylessLanes for Avx512 {
    #[inline(always)]
    fn multiply(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        // SAFETY: `self` proves VPCLMULQDQ and AVX-512F.
        unsafe { [_mm512_clmulepi64_epi128::<0x00>(a, b), _mm512_clmulepi64_epi128::<0x11>(a, b)] }
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [__m512i; 2]) -> [__m512i; 2] {
        // SAFETY: `self` proves AVX-512F.
        unsafe { [_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b)] }
    }
}

impl Vectors for HalfWidth {
    const LIMBS: usize = 4;
    type Vector = __m256i;

    #[inline(always)]
    fn run(self, body: impl FnOnce()) {
        self.0.run(body);
    }

    #[inline(always)]
    fn load(self, limbs: &[u64]) -> __m256i {
        // SAFETY: `self` proves AVX-512VL, and the mask covers only lanes inside the slice.
        unsafe { _mm256_maskz_loadu_epi64(lane_mask(limbs.len()), limbs.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, limbs: &mut [u64], vector: __m256i) {
        // SAFETY: `self` proves AVX-512VL, and the mask covers only lanes inside the slice.
        unsafe { _mm256_mask_storeu_epi64(limbs.as_mut_ptr().cast(), lane_mask(limbs.len()), vector) }
    }

    intrinsics!(xor = _mm256_xor_si256);
}

impl ByteLanes for HalfWidth {
    type Operand = __m256i;
    type Factor = __m256i;

    #[inline(always)]
    fn operand(self, vector: __m256i) -> __m256i {
        vector
    }

    #[inline(always)]
    fn factor(self, tables: &ByteTables, symbol: u8) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi64x(tables.affine[usize::from(symbol)] as i64) }
    }

    #[inline(always)]
    fn mul_add(self, sum: __m256i, operand: __m256i, factor: __m256i) -> __m256i {
        // SAFETY: `self` proves GFNI and AVX2.
        unsafe { _mm256_xor_si256(sum, _mm256_gf2p8affine_epi64_epi8::<0>(operand, factor)) }
    }
}
