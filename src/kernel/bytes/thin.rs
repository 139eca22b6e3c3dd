//! The products in a step of `generation/correct/without_division.rs`: at each point, one of two thin matrices
//! over GF(256). Their rows are so short that setting up a general product would cost more than its arithmetic.

#[cfg(target_arch = "x86_64")]
use crate::kernel::lanes::Vectors;
use crate::kernel::lanes::{ByteLanes, InstructionSet};
use crate::kernel::memory::rows::{Pieces, for_each_row};
#[cfg(target_arch = "x86_64")]
use crate::kernel::sets::avx2_halves::Halves;
use crate::kernel::{ByteTables, Kernel};

/// A matrix for each point, with its rows end to end.
#[derive(Clone, Copy)]
pub(crate) struct Matrices<Bytes> {
    pub(crate) bytes: Bytes,
    /// From one matrix to the next.
    pub(crate) stride: usize,
    pub(crate) columns: usize,
}

/// The operands of `target = left · right` at each point, where `right` has `RANK` rows.
///
/// Whole vectors are read and written, so up to a vector after each matrix of `right` and `target` is too.
pub(crate) struct ThinProducts<'a, const RANK: usize> {
    pub(crate) points: usize,
    pub(crate) rows: usize,
    pub(crate) target: Matrices<&'a mut [u8]>,
    pub(crate) left: Matrices<&'a [u8]>,
    /// The columns of `left` that count.
    pub(crate) left_columns: [usize; RANK],
    pub(crate) right: Matrices<&'a [u8]>,
}

/// The operands of `row = factor · row + terms` at each point. A row is whole vectors.
pub(crate) struct ScaledRows<'a> {
    pub(crate) points: usize,
    pub(crate) rows: &'a mut [u8],
    pub(crate) row_bytes: usize,
    pub(crate) factors: &'a [u8],
    /// From one factor to the next.
    pub(crate) factor_stride: usize,
    pub(crate) terms: Option<&'a [u8]>,
}

impl Kernel {
    pub(crate) fn thin_products<const RANK: usize>(
        self,
        tables: &ByteTables,
        products: &mut ThinProducts<'_, RANK>,
    ) {
        #[cfg(target_arch = "x86_64")]
        if let (Self::Avx2(set), ..=Halves::BYTES) = (self, products.right.columns) {
            return multiply(Halves(set), tables, products);
        }
        dispatch!(self, set => multiply(set.byte_lanes(), tables, products));
    }

    pub(crate) fn scale_rows(self, tables: &ByteTables, scaled: &mut ScaledRows<'_>) {
        dispatch!(self, set => scale_rows(set.byte_lanes(), tables, scaled));
    }
}

fn multiply<S: ByteLanes, const RANK: usize>(
    lanes: S,
    tables: &ByteTables,
    products: &mut ThinProducts<'_, RANK>,
) {
    lanes.run(
        #[inline(always)]
        || {
            // Copies, which the compiler need not read again after each store.
            let ThinProducts { points, rows, left, left_columns, right, ref mut target } = *products;
            let target = Matrices { bytes: &mut *target.bytes, ..*target };
            assert!(left_columns.iter().all(|&column| column < left.columns));
            // From the end, so that what spills from one row is overwritten by the next one's start.
            for first in (0..right.columns).step_by(S::BYTES).rev() {
                let at_a_point = inlined!(|products: &mut [u8], [left_rows, right_rows]: [&[u8]; 2]| {
                    let vectors: [_; RANK] = lanes.load_rows(right_rows, right.columns);
                    let mut operands = [lanes.operand(vectors[0]); RANK];
                    for term in 1..RANK {
                        operands[term] = lanes.operand(vectors[term]);
                    }
                    let write = inlined!(|product: &mut [u8], [factors]: [&[u8]; 1]| {
                        let mut sum = lanes.load(&[]);
                        for term in 0..RANK {
                            sum = lanes.mul_add(
                                sum,
                                operands[term],
                                lanes.factor(tables, factors[left_columns[term]]),
                            );
                        }
                        lanes.store_bytes(product, sum);
                    });
                    let factors = Pieces { all: left_rows, stride: left.columns, bytes: left.columns };
                    for_each_row(
                        rows,
                        Pieces { all: products, stride: target.columns, bytes: S::BYTES },
                        [factors],
                        write,
                    );
                });
                let reach = |rows: usize, columns: usize| (rows - 1) * columns + S::BYTES;
                for_each_row(
                    points,
                    Pieces {
                        all: &mut target.bytes[first..],
                        stride: target.stride,
                        bytes: reach(rows, target.columns),
                    },
                    [
                        Pieces { all: left.bytes, stride: left.stride, bytes: rows * left.columns },
                        Pieces {
                            all: &right.bytes[first..],
                            stride: right.stride,
                            bytes: reach(RANK, right.columns),
                        },
                    ],
                    at_a_point,
                );
            }
        },
    );
}

fn scale_rows<S: ByteLanes>(lanes: S, tables: &ByteTables, scaled: &mut ScaledRows<'_>) {
    lanes.run(
        #[inline(always)]
        || {
            let ScaledRows { points, row_bytes, factors, factor_stride, terms, ref mut rows } = *scaled;
            // Down the columns, since a row has too few vectors for a loop.
            for column in (0..row_bytes).step_by(S::BYTES) {
                let vectors = Pieces { all: &mut rows[column..], stride: row_bytes, bytes: S::BYTES };
                let factors = Pieces { all: factors, stride: factor_stride, bytes: 1 };
                let scale = inlined!(|vector: &mut [u8], factor: &[u8], sum: S::Vector| {
                    let operand = lanes.operand(lanes.load_bytes(vector));
                    lanes.store_bytes(vector, lanes.mul_add(sum, operand, lanes.factor(tables, factor[0])));
                });
                match terms.map(|all| Pieces { all: &all[column..], stride: row_bytes, bytes: S::BYTES }) {
                    Some(terms) => for_each_row(
                        points,
                        vectors,
                        [factors, terms],
                        #[inline(always)]
                        |vector, [factor, terms]| scale(vector, factor, lanes.load_bytes(terms)),
                    ),
                    None => for_each_row(
                        points,
                        vectors,
                        [factors],
                        #[inline(always)]
                        |vector, [factor]| scale(vector, factor, lanes.load(&[])),
                    ),
                }
            }
        },
    );
}
