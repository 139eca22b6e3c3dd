//! Several interleaved polynomials over GF(256), all times one short polynomial.

use crate::kernel::lanes::{ByteLanes, InstructionSet};
use crate::kernel::{ByteTables, Kernel};

/// The operands of `target[i] += Σ factors[t] · source[i + t · shift]`, for each i below `length`.
///
/// Whole vectors are read and written, so up to a vector after those are too.
pub(crate) struct Convolution<'a> {
    pub(crate) target: &'a mut [u8],
    pub(crate) length: usize,
    pub(crate) source: &'a [u8],
    pub(crate) shift: usize,
    pub(crate) factors: &'a [u8],
}

impl Kernel {
    pub(crate) fn convolve(self, tables: &ByteTables, operands: &mut Convolution<'_>) {
        dispatch!(self, set => convolve(set.byte_lanes(), tables, operands));
    }
}

fn convolve<S: ByteLanes>(lanes: S, tables: &ByteTables, operands: &mut Convolution<'_>) {
    lanes.run(
        #[inline(always)]
        || {
            // A copy, which the compiler need not read again after each store.
            let mut operands = Convolution { target: &mut *operands.target, ..*operands };
            let mut column = 0;
            while let left @ 1.. = operands.length.saturating_sub(column).div_ceil(S::BYTES) {
                column += match left {
                    1 => operands.add_vectors::<S, 1>(lanes, tables, column),
                    2 | 4 => operands.add_vectors::<S, 2>(lanes, tables, column),
                    _ => operands.add_vectors::<S, 3>(lanes, tables, column),
                };
            }
        },
    );
}

impl Convolution<'_> {
    /// Several vectors share each factor. Gives their bytes.
    #[inline(always)]
    fn add_vectors<S: ByteLanes, const VECTORS: usize>(
        &mut self,
        lanes: S,
        tables: &ByteTables,
        column: usize,
    ) -> usize {
        let (mut sums, mut start) = (lanes.load_rows::<VECTORS>(&self.target[column..], S::BYTES), column);
        for &factor in self.factors {
            let factor = lanes.factor(tables, factor);
            let terms = lanes.load_rows::<VECTORS>(&self.source[start..start + VECTORS * S::BYTES], S::BYTES);
            for v in 0..VECTORS {
                sums[v] = lanes.mul_add(sums[v], lanes.operand(terms[v]), factor);
            }
            start += self.shift;
        }
        lanes.store_rows(&mut self.target[column..], S::BYTES, sums);
        VECTORS * S::BYTES
    }
}
