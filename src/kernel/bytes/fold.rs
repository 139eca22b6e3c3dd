//! The rows of a long polynomial over GF(256), each times a short polynomial, and all added up.

use crate::kernel::lanes::{ByteLanes, InstructionSet, LimbLanes};
use crate::kernel::{ByteTables, Kernel, LINE_BYTES};

/// Whole vectors are read and written, so up to this many bytes after a row are too, and twice as many after the sum.
pub(crate) const FOLD_SLACK: usize = 64;

/// The coefficients of a short polynomial, and zeros as far as a tile can reach past them.
pub(crate) type FoldFactors = [u8; 20];

/// Each row of the source is multiplied by each of its `terms` factors, and added to the target:
/// `shift` bytes later for each further term.
pub(crate) struct Fold<'a> {
    pub(crate) target: &'a mut [u8],
    pub(crate) source: &'a [u8],
    pub(crate) row_bytes: usize,
    pub(crate) terms: usize,
    pub(crate) shift: usize,
    /// Every `factor_step`-th, from the first to the last, belongs to a row.
    pub(crate) factors: &'a [FoldFactors],
    pub(crate) factor_step: usize,
}

impl Kernel {
    pub(crate) fn fold(self, tables: &ByteTables, operands: &mut Fold<'_>) {
        dispatch!(self, set => fold(set.byte_lanes(), tables, operands));
    }
}

fn fold<S: ByteLanes + LimbLanes>(lanes: S, tables: &ByteTables, operands: &mut Fold<'_>) {
    lanes.run(
        #[inline(always)]
        || {
            // A copy, which the compiler need not read again after each store.
            let mut fold = Fold { target: &mut *operands.target, ..*operands };
            let mut term = 0;
            // Two sizes of tile cover most numbers of terms exactly. Narrow vectors go in pairs, to share a factor.
            while let left @ 1.. = fold.terms.saturating_sub(term) {
                term += match S::BYTES {
                    LINE_BYTES if left % 6 == 0 => fold.add_tile::<S, 6, 1>(lanes, tables, term),
                    LINE_BYTES => fold.add_tile::<S, 5, 1>(lanes, tables, term),
                    _ if left % 4 == 0 => fold.add_tile::<S, 4, 2>(lanes, tables, term),
                    _ => fold.add_tile::<S, 3, 2>(lanes, tables, term),
                };
            }
        },
    );
}

impl Fold<'_> {
    /// Adds what `TERMS` terms from the `first` on give, and returns that number.
    #[inline(always)]
    fn add_tile<S: ByteLanes + LimbLanes, const TERMS: usize, const VECTORS: usize>(
        &mut self,
        lanes: S,
        tables: &ByteTables,
        first: usize,
    ) -> usize {
        const ONES_THEN_ZEROS: [[u8; FOLD_SLACK]; 2] = [[u8::MAX; _], [0; _]];
        for column in (0..self.row_bytes).step_by(VECTORS * S::BYTES) {
            let sums = self.sums::<S, TERMS, VECTORS>(lanes, tables, first, column);
            let ones = FOLD_SLACK.min(self.row_bytes - column);
            let mask: [_; VECTORS] =
                lanes.load_rows(&ONES_THEN_ZEROS.as_flattened()[FOLD_SLACK - ones..], S::BYTES);
            // Each sum is shifted by reading it from between zeros. Adding it to the target at any byte would
            // make each load wait long for the overlapping store before it.
            let mut staged = [[0; 3 * FOLD_SLACK]; TERMS];
            for term in 0..TERMS {
                for v in 0..VECTORS {
                    lanes.store_bytes(
                        &mut staged[term][(v + 1) * S::BYTES..],
                        lanes.and(sums[term][v], mask[v]),
                    );
                }
            }
            for (term, staged) in (first..self.terms).zip(&staged) {
                let start = column + term * self.shift;
                let zeros = start % S::BYTES;
                let target = &mut self.target[start - zeros..][..(VECTORS + 1) * S::BYTES];
                for (v, target) in target.chunks_exact_mut(S::BYTES).enumerate() {
                    let part = lanes.load_bytes(&staged[(v + 1) * S::BYTES - zeros..]);
                    lanes.store_bytes(target, lanes.xor(lanes.load_bytes(target), part));
                }
            }
        }
        TERMS
    }

    /// For each term, some vectors of the sum of all rows times their factors for it.
    #[inline(always)]
    fn sums<S: ByteLanes, const TERMS: usize, const VECTORS: usize>(
        &self,
        lanes: S,
        tables: &ByteTables,
        first: usize,
        column: usize,
    ) -> [[S::Vector; VECTORS]; TERMS] {
        let Fold { source, row_bytes, factors, factor_step, .. } = *self;
        let mut sums = [[lanes.load(&[]); VECTORS]; TERMS];
        let (mut start, mut place) = (column, 0);
        while let Some(factors) = factors.get(place) {
            let vectors: [S::Vector; VECTORS] =
                lanes.load_rows(&source[start..start + VECTORS * S::BYTES], S::BYTES);
            let mut operands = [lanes.operand(vectors[0]); VECTORS];
            for v in 1..VECTORS {
                operands[v] = lanes.operand(vectors[v]);
            }
            let factors = &factors[first..][..TERMS];
            for term in 0..TERMS {
                let factor = lanes.factor(tables, factors[term]);
                for v in 0..VECTORS {
                    sums[term][v] = lanes.mul_add(sums[term][v], operands[v], factor);
                }
            }
            start += row_bytes;
            place += factor_step;
        }
        sums
    }
}
