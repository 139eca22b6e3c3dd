//! Inner loops on rows of 64-bit limbs, and the choice of instruction set.
//!
//! Each algorithm is written once against the traits in [`lanes`]; the files of [`sets`]
//! implement them. All of the crate's `unsafe` is in those files and in [`memory::rows`].

/// Evaluates `$body` with `$set` bound to the kernel's [`InstructionSet`].
macro_rules! dispatch {
    ($kernel:expr, $set:ident => $body:expr) => {
        match $kernel {
            $crate::kernel::Kernel::Portable($set) => $body,
            #[cfg(target_arch = "aarch64")]
            $crate::kernel::Kernel::Neon($set) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::Kernel::Avx2($set) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::Kernel::Avx2Gfni($set) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::Kernel::Avx512($set) => $body,
            #[cfg(test)]
            $crate::kernel::Kernel::Wide($set) => $body,
        }
    };
}

/// A closure that is compiled with the instructions of its caller. Only an argument can carry that attribute.
macro_rules! inlined {
    ($closure:expr) => {
        std::convert::identity(
            #[inline(always)]
            $closure,
        )
    };
}

mod binary;
mod bytes;
mod lanes;
mod level;
mod memory;
mod odd;
mod sets;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use binary::bit_planes::{BitRows, Strides};
use binary::bits;
pub(crate) use binary::bits::{SHORT_BIT_ROWS, add_limbs, negate_limb};
pub(crate) use binary::carryless::{BinaryModulus, BinaryOp};
pub(crate) use bytes::butterflies::{Operation, Step};
pub(crate) use bytes::convolve::Convolution;
pub(crate) use bytes::eliminate::SHORT_BYTE_ROWS;
pub(crate) use bytes::insert::GrowingBasis;
pub(crate) use bytes::leaves::{LEAF_ROWS, Leaf, LeafRows};
pub(crate) use bytes::map_table::MapTable;
use bytes::scaled;
pub(crate) use bytes::spans::{SpanProducts, Spans, TILE_OUTPUTS, TileFactors};
pub(crate) use bytes::tables::ByteTables;
pub(crate) use bytes::thin::{Matrices, ScaledRows, ThinProducts};
pub(crate) use bytes::word_values::{Vandermonde, WordValues};
use lanes::{InstructionSet, Vectors};
pub use level::KernelLevel;
pub(crate) use memory::scratch::Scratch;
pub(crate) use memory::strided::{MOST_RUN_BYTES, Runs};
pub(crate) use odd::primes::{PRIME_LANES, PrimeModulus};
use odd::ternary;
pub(crate) use odd::ternary::{Start, TernaryModulus, TernaryOp};

/// A cache line, which is also the widest vector.
pub(crate) const LINE_BYTES: usize = 64;

/// The operands of `target += coefficients · source`, all packed in rows of limbs.
pub(crate) struct Product<'a> {
    pub(crate) target: &'a mut [u64],
    /// One row for each target row, with one symbol for each source row.
    pub(crate) coefficients: &'a [u64],
    pub(crate) coefficient_width: usize,
    pub(crate) source: &'a [u64],
    /// Limbs in a row of the target and of the source; not zero.
    pub(crate) width: usize,
}

/// An instruction set that this CPU has. Operands come by reference, since copying them costs as
/// much as a short row.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kernel {
    Portable(sets::portable::Portable),
    #[cfg(target_arch = "aarch64")]
    Neon(sets::neon::Neon),
    #[cfg(target_arch = "x86_64")]
    Avx2(sets::avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx2Gfni(sets::avx2_extras::Gfni),
    #[cfg(target_arch = "x86_64")]
    Avx512(sets::avx512::Avx512),
    #[cfg(test)]
    Wide(sets::wide::Wide),
}

impl Kernel {
    /// Calls `body`, whose loops the compiler may vectorise for this kernel if it is `#[inline(always)]`.
    #[inline]
    pub(crate) fn vectorised(self, body: impl FnOnce()) {
        dispatch!(self, set => set.integer_lanes().run(body));
    }

    /// The bytes in one of its vectors over GF(2^e).
    pub(crate) fn vector_bytes(self) -> usize {
        fn bytes_of<S: Vectors>(_: S) -> usize {
            S::BYTES
        }
        dispatch!(self, set => bytes_of(set.byte_lanes()))
    }

    /// Whether it multiplies whole vectors of bytes faster than tables do one symbol at a time.
    pub(crate) fn has_byte_shuffles(self) -> bool {
        !matches!(self, Self::Portable(_))
    }

    /// A matrix product over GF(2).
    pub(crate) fn bit_product(self, product: &mut Product<'_>) {
        self.small_product::<1>(product);
    }

    /// A matrix product over GF(2) or GF(3), whose symbols take one or two bits.
    pub(crate) fn small_product<const BITS: usize>(self, product: &mut Product<'_>) {
        dispatch!(self, set => bits::product::<BITS>(set.integer_lanes(), product));
    }

    /// Gauss–Jordan elimination over those fields, for rows of at most [`SHORT_BIT_ROWS`] limbs. Each
    /// row's first non-zero symbol becomes a pivot in turn; gives the column and the row of each.
    pub(crate) fn eliminate<const BITS: usize>(self, rows: &mut [u64], width: usize) -> Vec<(usize, usize)> {
        let mut leads = Vec::with_capacity(rows.len());
        dispatch!(self, set => bits::eliminate::<BITS>(set.integer_lanes(), rows, width, &mut leads));
        leads
    }

    /// Arithmetic on vectors over GF(2^m).
    #[inline]
    pub(crate) fn binary(self, modulus: BinaryModulus, op: &mut BinaryOp<'_>) {
        dispatch!(self, set => set.binary(modulus, op));
    }

    /// Arithmetic on vectors over GF(3^m).
    pub(crate) fn ternary(self, modulus: TernaryModulus, op: &mut TernaryOp<'_>) {
        // One limb has room for two elements.
        if op.target.len() <= 2 * modulus.degree.div_ceil(32) {
            return ternary::apply(sets::portable::Portable, modulus, op);
        }
        dispatch!(self, set => ternary::apply(set.integer_lanes(), modulus, op));
    }

    /// A matrix product over GF(2^e), e ≤ 8.
    #[inline]
    pub(crate) fn byte_product(self, tables: &ByteTables, product: &mut Product<'_>) {
        self.byte_product_within(tables, product, 0..product.width);
    }

    /// The same, where only these limbs of each row need to come out right.
    #[inline]
    pub(crate) fn byte_product_within(
        self,
        tables: &ByteTables,
        product: &mut Product<'_>,
        columns: Range<usize>,
    ) {
        dispatch!(self, set => set.byte_product(tables, product, columns));
    }

    /// target += factor · source over GF(2^e), e ≤ 8, for rows of equal length.
    #[inline]
    pub(crate) fn add_scaled_bytes(
        self,
        tables: &ByteTables,
        target: &mut [u64],
        factor: u8,
        source: &[u64],
    ) {
        dispatch!(self, set => scaled::add_bytes(set.byte_lanes(), tables, target, factor, source));
    }

    /// Divides numbers of 16 bits by p, and leaves the remainders in their place.
    pub(crate) fn divide(self, modulus: PrimeModulus, numbers: &mut [u64], quotients: &mut [u64]) {
        dispatch!(self, set => set.divide(modulus, numbers, quotients));
    }

    /// A matrix product over GF(p), for odd p.
    pub(crate) fn prime_product(self, modulus: PrimeModulus, product: &mut Product<'_>) {
        dispatch!(self, set => set.prime_product(modulus, product));
    }
}
