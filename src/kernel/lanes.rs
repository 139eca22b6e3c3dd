//! What an instruction set provides. Holding a value of an implementing type proves that the CPU
//! has the instructions, so every method is safe to call.

use std::ops::Range;

use super::memory::rows::{read_rows, write_rows};
use super::memory::transpose::{Pair, Sixteen};
use super::odd::primes;
use super::{BinaryModulus, BinaryOp, ByteTables, PrimeModulus, Product};

/// One kernel: it picks the vector widths and the tiles that suit it.
pub(super) trait InstructionSet: Copy {
    /// The widest lanes for bytes.
    type Bytes: ByteLanes + LimbLanes;
    /// The widest lanes for integers. Kernels that share them share the compiled code.
    type Integers: LimbLanes;

    fn byte_lanes(self) -> Self::Bytes;
    fn integer_lanes(self) -> Self::Integers;
    fn binary(self, modulus: BinaryModulus, op: &mut BinaryOp<'_>);
    fn byte_product(self, tables: &ByteTables, product: &mut Product<'_>, columns: Range<usize>);

    /// a₀, b₀, a₁, b₁, …
    #[inline(always)]
    fn interleave(self, a: Sixteen, b: Sixteen) -> [Sixteen; 2] {
        [0, 8].map(|first| std::array::from_fn(|byte| [a, b][byte % 2][first + byte / 2]))
    }

    /// The same for two tiles at once.
    #[inline(always)]
    fn interleave_pairs(self, a: Pair, b: Pair) -> [Pair; 2] {
        let [first, second] = [self.interleave(a[0], b[0]), self.interleave(a[1], b[1])];
        [[first[0], second[0]], [first[1], second[1]]]
    }

    fn prime_product(self, modulus: PrimeModulus, product: &mut Product<'_>) {
        primes::product(modulus, product);
    }

    fn divide(self, modulus: PrimeModulus, numbers: &mut [u64], quotients: &mut [u64]) {
        primes::divide(modulus, numbers, quotients);
    }
}

/// The most limbs in any instruction set's vector.
pub(super) const MAX_LANES: usize = 8;

/// Vectors of `LIMBS` limbs.
pub(super) trait Vectors: Copy {
    const LIMBS: usize;
    const BYTES: usize = 8 * Self::LIMBS;
    type Vector: Copy;

    /// Calls `body`, compiled with these instructions provided it is `#[inline(always)]`.
    fn run(self, body: impl FnOnce());
    /// Reads up to `LIMBS` limbs; missing lanes are zero.
    fn load(self, limbs: &[u64]) -> Self::Vector;
    /// Writes up to `LIMBS` limbs.
    fn store(self, limbs: &mut [u64], vector: Self::Vector);
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Reads the first `BYTES` bytes, wherever they lie. The compiler drops the copy.
    #[inline(always)]
    fn load_bytes(self, bytes: &[u8]) -> Self::Vector {
        let mut limbs = [0; MAX_LANES];
        bytemuck::cast_slice_mut(&mut limbs)[..Self::BYTES].copy_from_slice(&bytes[..Self::BYTES]);
        self.load(&limbs)
    }

    /// The same for any number of bytes. Missing ones are zero.
    #[inline(always)]
    fn load_up_to(self, bytes: &[u8]) -> Self::Vector {
        if bytes.len() >= Self::BYTES {
            return self.load_bytes(bytes);
        }
        let mut padded = [0; 8 * MAX_LANES];
        padded[..bytes.len()].copy_from_slice(bytes);
        self.load_bytes(&padded)
    }

    /// Writes the first `BYTES` bytes, wherever they lie.
    #[inline(always)]
    fn store_bytes(self, bytes: &mut [u8], vector: Self::Vector) {
        let mut limbs = [0; MAX_LANES];
        self.store(&mut limbs, vector);
        bytes[..Self::BYTES].copy_from_slice(&bytemuck::cast_slice(&limbs)[..Self::BYTES]);
    }

    /// Reads the first vector of each of several rows, which are `stride` bytes apart.
    #[inline(always)]
    fn load_rows<const ROWS: usize>(self, bytes: &[u8], stride: usize) -> [Self::Vector; ROWS] {
        read_rows(
            bytes,
            stride,
            Self::BYTES,
            #[inline(always)]
            |row| self.load_bytes(row),
        )
    }

    /// Writes them likewise, from the first to the last.
    #[inline(always)]
    fn store_rows<const ROWS: usize>(self, bytes: &mut [u8], stride: usize, rows: [Self::Vector; ROWS]) {
        write_rows(
            bytes,
            stride,
            Self::BYTES,
            rows,
            #[inline(always)]
            |row, vector| self.store_bytes(row, vector),
        );
    }

    /// Asks for the cache line that has this limb, if it exists.
    #[inline(always)]
    fn prefetch(self, _limbs: &[u64], _place: usize) {}
}

/// Multiplication of every byte by one element of GF(2^e).
pub(super) trait ByteLanes: Vectors {
    /// Whether there are 32 registers, and not 16.
    const HAS_MANY_REGISTERS: bool = false;
    /// A vector in the form that multiplication wants, shared by all factors.
    type Operand: Copy;
    type Factor: Copy;

    fn operand(self, vector: Self::Vector) -> Self::Operand;
    fn factor(self, tables: &ByteTables, symbol: u8) -> Self::Factor;
    fn mul_add(self, sum: Self::Vector, operand: Self::Operand, factor: Self::Factor) -> Self::Vector;
}

/// Operations on the bits of each limb.
pub(super) trait LimbLanes: Vectors {
    fn splat(self, limb: u64) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Shifts by 0 to 64 bits, given in every lane of `bits`.
    fn shift_up(self, a: Self::Vector, bits: Self::Vector) -> Self::Vector;
    fn shift_down(self, a: Self::Vector, bits: Self::Vector) -> Self::Vector;
}

/// Carry-less multiplication, lane by lane.
pub(super) trait CarrylessLanes: LimbLanes {
    /// The 128-bit products, which [`Self::unzip`] turns into low and high limbs.
    fn multiply(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// Separates the first and second limbs of pairs. It is its own inverse.
    fn unzip(self, pairs: [Self::Vector; 2]) -> [Self::Vector; 2];
}

/// Wrapping arithmetic on lanes of 16 and 32 bits, with x86's sums of two neighbouring products.
#[cfg(target_arch = "x86_64")]
pub(super) trait PairLanes: LimbLanes {
    fn splat_32(self, value: u32) -> Self::Vector;
    fn add_16(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add_32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn subtract_16(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn subtract_32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The lesser, without signs.
    fn min_16(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min_32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn multiply_16(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn multiply_32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The high halves of the products, without signs.
    fn multiply_high_16(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// a₀b₀ + a₁b₁ in 16 bits, for bytes below 128.
    fn dot_8(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// a₀b₀ + a₁b₁ in 32 bits, with signs.
    fn dot_16(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// ⌊a / 2^16⌋, with signs.
    fn high_half_32(self, a: Self::Vector) -> Self::Vector;
    /// The integer nearest to a · scale as single precision computes it, with signs.
    fn scale_32(self, a: Self::Vector, scale: f32) -> Self::Vector;
}

/// Methods that are each one intrinsic on two vectors, for a type that proves the CPU to have it.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($($method:ident = $intrinsic:ident),* $(,)?) => {$(
        #[inline(always)]
        fn $method(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
            // SAFETY: `self` proves the instruction, which touches no memory.
            unsafe { $intrinsic(a, b) }
        }
    )*};
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use intrinsics;

/// Gives a wrapper the vectors of the lanes inside it, in code compiled with more features. The
/// wrapper must exist only once those have been detected.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! vectors_with {
    ($wrapper:ty, $inner:ty, $features:literal) => {
        impl Vectors for $wrapper {
            const LIMBS: usize = <$inner>::LIMBS;
            type Vector = <$inner as Vectors>::Vector;

            #[inline(always)]
            fn run(self, body: impl FnOnce()) {
                #[target_feature(enable = $features)]
                fn enabled(body: impl FnOnce()) {
                    body();
                }
                // SAFETY: `self` exists only after these features have been detected.
                unsafe { enabled(body) }
            }

            #[inline(always)]
            fn load(self, limbs: &[u64]) -> Self::Vector {
                self.0.load(limbs)
            }

            #[inline(always)]
            fn store(self, limbs: &mut [u64], vector: Self::Vector) {
                self.0.store(limbs, vector);
            }

            vectors_with!(@pass xor);
        }

        impl LimbLanes for $wrapper {
            #[inline(always)]
            fn splat(self, limb: u64) -> Self::Vector {
                self.0.splat(limb)
            }

            vectors_with!(@pass and, or, shift_up, shift_down);
        }
    };
    (@pass $($method:ident),*) => {$(
        #[inline(always)]
        fn $method(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
            self.0.$method(a, b)
        }
    )*};
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use vectors_with;
