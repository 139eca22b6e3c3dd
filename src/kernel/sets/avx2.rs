//! AVX2 with PCLMULQDQ: nibble shuffles for bytes, two carry-less products at a time.

use std::arch::asm;
use std::arch::x86_64::*;
use std::ops::Range;

use super::avx2_extras::Vpclmul;
use super::avx2_halves::Halves;
use crate::kernel::binary::carryless;
use crate::kernel::bytes;
use crate::kernel::lanes::{
    ByteLanes, CarrylessLanes, InstructionSet, LimbLanes, PairLanes, Vectors, intrinsics,
};
use crate::kernel::memory::transpose::Pair;
use crate::kernel::odd::prime_pairs;
use crate::kernel::{BinaryModulus, BinaryOp, ByteTables, PrimeModulus, Product};

/// Proof that the CPU has AVX2, BMI1, BMI2 and PCLMULQDQ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2 {
    /// Whether it has VPCLMULQDQ too, and that may be used.
    wide_products: bool,
}

/// The same proof, working on 128-bit vectors.
#[derive(Clone, Copy)]
struct Pclmul(Avx2);

impl Avx2 {
    pub(in crate::kernel) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("pclmulqdq");
        present.then_some(Self { wide_products: false })
    }

    /// The same with 256-bit carry-less products, if the CPU has them.
    pub(in crate::kernel) fn with_vpclmul(self) -> Option<Self> {
        is_x86_feature_detected!("vpclmulqdq").then_some(Self { wide_products: true })
    }

    #[inline(always)]
    pub(in crate::kernel) fn has_vpclmul(self) -> bool {
        self.wide_products
    }

    /// All ones in the first `count` lanes.
    #[inline(always)]
    fn lane_mask(self, count: usize) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_cmpgt_epi64(_mm256_set1_epi64x(count as i64), _mm256_set_epi64x(3, 2, 1, 0)) }
    }
}

impl InstructionSet for Avx2 {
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
        match Vpclmul::of(self) {
            Some(wide) if op.length() > 2 * modulus.width() => carryless::apply(wide, modulus, op),
            _ => carryless::apply(Pclmul(self), modulus, op),
        }
    }

    fn byte_product(self, tables: &ByteTables, product: &mut Product<'_>, columns: Range<usize>) {
        if product.width == Halves::LIMBS {
            return bytes::narrow_product(Halves(self), tables, product);
        }
        bytes::product::<_, 4, 2>(self, tables, product, columns);
    }

    #[inline(always)]
    fn interleave_pairs(self, a: Pair, b: Pair) -> [Pair; 2] {
        let [a, b]: [__m256i; 2] = bytemuck::cast([a, b]);
        // SAFETY: `self` proves AVX2.
        bytemuck::cast(unsafe { [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)] })
    }

    fn divide(self, modulus: PrimeModulus, numbers: &mut [u64], quotients: &mut [u64]) {
        prime_pairs::divide(self, modulus, numbers, quotients);
    }

    fn prime_product(self, modulus: PrimeModulus, product: &mut Product<'_>) {
        prime_pairs::product(self, modulus, product);
    }
}

impl Vectors for Avx2 {
    const LIMBS: usize = 4;
    type Vector = __m256i;

    #[inline(always)]
    fn run(self, body: impl FnOnce()) {
        #[target_feature(enable = "avx2,bmi1,bmi2,pclmulqdq")]
        fn enabled(body: impl FnOnce()) {
            body();
        }
        // SAFETY: `self` exists only after `detect` has seen these features.
        unsafe { enabled(body) }
    }

    #[inline(always)]
    fn load(self, limbs: &[u64]) -> __m256i {
        // SAFETY: `self` proves AVX2; either the slice holds four limbs or the mask ends with it.
        unsafe {
            if limbs.len() >= 4 {
                _mm256_loadu_si256(limbs.as_ptr().cast())
            } else {
                _mm256_maskload_epi64(limbs.as_ptr().cast(), self.lane_mask(limbs.len()))
            }
        }
    }

    #[inline(always)]
    fn store(self, limbs: &mut [u64], vector: __m256i) {
        if limbs.len() >= 4 {
            // SAFETY: `self` proves AVX2, and the slice holds four limbs.
            unsafe { _mm256_storeu_si256(limbs.as_mut_ptr().cast(), vector) }
        } else {
            // AVX2's masked store is microcoded on AMD.
            let [low, high]: [__m128i; 2] = bytemuck::cast(vector);
            Pclmul(self).store(limbs, low);
            if let [_, _, third] = limbs {
                *third = bytemuck::cast::<_, [u64; 2]>(high)[0];
            }
        }
    }

    intrinsics!(xor = _mm256_xor_si256);

    #[inline(always)]
    fn prefetch(self, limbs: &[u64], place: usize) {
        // SAFETY: SSE is part of x86-64, and a prefetch cannot fault, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(limbs.as_ptr().wrapping_add(place).cast()) }
    }
}

impl ByteLanes for Avx2 {
    /// The low and the high nibbles.
    type Operand = [__m256i; 2];
    /// The products with every low and every high nibble.
    type Factor = [__m256i; 2];

    #[inline(always)]
    fn operand(self, vector: __m256i) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let nibble = _mm256_set1_epi8(15);
            [_mm256_and_si256(vector, nibble), _mm256_and_si256(_mm256_srli_epi64::<4>(vector), nibble)]
        }
    }

    #[inline(always)]
    fn factor(self, tables: &ByteTables, symbol: u8) -> [__m256i; 2] {
        let [low, high]: [__m128i; 2] = bytemuck::cast(tables.nibbles[usize::from(symbol)]);
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_broadcastsi128_si256(low), _mm256_broadcastsi128_si256(high)] }
    }

    #[inline(always)]
    fn mul_add(self, sum: __m256i, operand: [__m256i; 2], factor: [__m256i; 2]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let low = _mm256_shuffle_epi8(factor[0], operand[0]);
            let high = _mm256_shuffle_epi8(factor[1], operand[1]);
            _mm256_xor_si256(sum, _mm256_xor_si256(low, high))
        }
    }
}

impl LimbLanes for Avx2 {
    #[inline(always)]
    fn splat(self, limb: u64) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi64x(limb as i64) }
    }

    intrinsics!(and = _mm256_and_si256, or = _mm256_or_si256);
    intrinsics!(shift_up = _mm256_sllv_epi64, shift_down = _mm256_srlv_epi64);
}

/// `_mm256_mulhi_epu16`, which the compiler would widen to five instructions when a factor stays the
/// same throughout a loop.
#[inline]
#[target_feature(enable = "avx2")]
fn multiply_high(mut a: __m256i, b: __m256i) -> __m256i {
    // SAFETY: the instruction belongs to the enabled feature, and changes nothing but `a`.
    unsafe { asm!("vpmulhuw {0}, {0}, {1}", inout(ymm_reg) a, in(ymm_reg) b, options(pure, nomem, nostack)) };
    a
}

impl PairLanes for Avx2 {
    #[inline(always)]
    fn splat_32(self, value: u32) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi32(value as i32) }
    }

    intrinsics!(
        add_16 = _mm256_add_epi16,
        add_32 = _mm256_add_epi32,
        subtract_16 = _mm256_sub_epi16,
        subtract_32 = _mm256_sub_epi32,
        min_16 = _mm256_min_epu16,
        min_32 = _mm256_min_epu32,
        multiply_16 = _mm256_mullo_epi16,
        multiply_32 = _mm256_mullo_epi32,
        multiply_high_16 = multiply_high,
        dot_8 = _mm256_maddubs_epi16,
        dot_16 = _mm256_madd_epi16,
    );

    #[inline(always)]
    fn high_half_32(self, a: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_srai_epi32::<16>(a) }
    }

    #[inline(always)]
    fn scale_32(self, a: __m256i, scale: f32) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_cvtps_epi32(_mm256_mul_ps(_mm256_cvtepi32_ps(a), _mm256_set1_ps(scale))) }
    }
}

impl Vectors for Pclmul {
    const LIMBS: usize = 2;
    type Vector = __m128i;

    #[inline(always)]
    fn run(self, body: impl FnOnce()) {
        self.0.run(body);
    }

    #[inline(always)]
    fn load(self, limbs: &[u64]) -> __m128i {
        bytemuck::cast(match *limbs {
            [first, second, ..] => [first, second],
            [first] => [first, 0],
            [] => [0, 0],
        })
    }

    #[inline(always)]
    fn store(self, limbs: &mut [u64], vector: __m128i) {
        let lanes: [u64; 2] = bytemuck::cast(vector);
        match limbs {
            [first, second, ..] => [*first, *second] = lanes,
            [first] => *first = lanes[0],
            [] => {}
        }
    }

    intrinsics!(xor = _mm_xor_si128);
}

impl LimbLanes for Pclmul {
    #[inline(always)]
    fn splat(self, limb: u64) -> __m128i {
        bytemuck::cast([limb; 2])
    }

    intrinsics!(and = _mm_and_si128, or = _mm_or_si128);
    intrinsics!(shift_up = _mm_sllv_epi64, shift_down = _mm_srlv_epi64);
}

impl CarrylessLanes for Pclmul {
    #[inline(always)]
    fn multiply(self, a: __m128i, b: __m128i) -> [__m128i; 2] {
        // SAFETY: `self` proves PCLMULQDQ.
        unsafe { [_mm_clmulepi64_si128::<0x00>(a, b), _mm_clmulepi64_si128::<0x11>(a, b)] }
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [__m128i; 2]) -> [__m128i; 2] {
        // SAFETY: SSE2 is part of x86-64.
        unsafe { [_mm_unpacklo_epi64(a, b), _mm_unpackhi_epi64(a, b)] }
    }
}
