//! The last levels of the Fourier transform that `generation/transform/` derives, and of its transpose. They
//! work on so few rows that those stay in registers.

use bytemuck::{cast_slice, cast_slice_mut};

use super::butterflies::{butterfly, transposed_butterfly};
use crate::kernel::lanes::{ByteLanes, InstructionSet, Vectors};
use crate::kernel::{ByteTables, Kernel};

/// The coefficients of a leaf's polynomial, and its points.
pub(crate) const LEAF_ROWS: usize = 16;

/// The polynomial `low` + `high`, and the points at which it is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leaf {
    /// The first rows of the two parts.
    pub(crate) low: u16,
    pub(crate) high: Option<u16>,
    /// A factor for each run that a level splits, the longest runs first.
    pub(crate) levels: [u8; LEAF_ROWS - 1],
}

/// The two sides of some leaves. Leaf i has the values from row i · [`LEAF_ROWS`] on.
pub(crate) struct LeafRows<'a> {
    pub(crate) coefficients: &'a mut [u64],
    /// The limbs in a row of either side, which are whole vectors.
    pub(crate) width: usize,
    pub(crate) values: &'a mut [u64],
    /// From one row of values to the next.
    pub(crate) stride: usize,
}

impl Kernel {
    /// Rewrites the polynomial in each [`LEAF_ROWS`] rows of `width` limbs in the form that the leaves take.
    pub(crate) fn split_leaves(self, rows: &mut [u64], width: usize) {
        dispatch!(self, set => split_or_join::<_, false>(set.byte_lanes(), rows, width));
    }

    /// Writes the values, and leaves the coefficients as they are.
    pub(crate) fn evaluate_leaves(self, tables: &ByteTables, leaves: &[Leaf], rows: &mut LeafRows<'_>) {
        dispatch!(self, set => evaluate(set.byte_lanes(), tables, leaves, rows));
    }

    /// The transpose of [`Self::evaluate_leaves`], for leaves that each have rows of their own. Those count from the
    /// end, and the coefficients must be whole leaves.
    pub(crate) fn sum_leaves(self, tables: &ByteTables, leaves: &[Leaf], rows: &mut LeafRows<'_>) {
        dispatch!(self, set => sum(set.byte_lanes(), tables, leaves, rows));
    }

    /// The transpose of [`Self::split_leaves`], in rows that count from the end.
    pub(crate) fn join_leaves(self, rows: &mut [u64], width: usize) {
        dispatch!(self, set => split_or_join::<_, true>(set.byte_lanes(), rows, width));
    }
}

/// The last three levels go through half a leaf at a time, which leaves some of 16 registers for the arithmetic.
const HALF_LEAF: usize = LEAF_ROWS / 2;

type Registers<S, const ROWS: usize = LEAF_ROWS> = [<S as Vectors>::Vector; ROWS];

fn split_or_join<S: ByteLanes, const JOINS: bool>(lanes: S, polynomials: &mut [u64], width: usize) {
    lanes.run(
        #[inline(always)]
        move || {
            for polynomial in polynomials.chunks_exact_mut(LEAF_ROWS * width) {
                for column in (0..width).step_by(S::LIMBS) {
                    let column = cast_slice_mut(&mut polynomial[column..]);
                    let mut rows = lanes.load_rows(column, 8 * width);
                    if JOINS {
                        join(lanes, &mut rows);
                    } else {
                        split(lanes, &mut rows);
                    }
                    lanes.store_rows(column, 8 * width, rows);
                }
            }
        },
    );
}

/// s₃ = x⁸ + x⁴ + x² + x is t² + t for t = s₂ = x⁴ + x. Dividing by t² and t first adds less.
#[inline(always)]
fn split<S: ByteLanes>(lanes: S, rows: &mut Registers<S>) {
    divide::<S, 8, 2>(lanes, rows);
    divide::<S, 4, 1>(lanes, rows);
    divide::<S, 8, 4>(lanes, rows);
    divide::<S, 2, 1>(lanes, rows);
}

#[inline(always)]
fn join<S: ByteLanes>(lanes: S, rows: &mut Registers<S>) {
    divide_transposed::<S, 2, 1>(lanes, rows);
    divide_transposed::<S, 8, 4>(lanes, rows);
    divide_transposed::<S, 4, 1>(lanes, rows);
    divide_transposed::<S, 8, 2>(lanes, rows);
}

fn evaluate<S: ByteLanes>(lanes: S, tables: &ByteTables, leaves: &[Leaf], sides: &mut LeafRows<'_>) {
    lanes.run(
        #[inline(always)]
        || {
            for (place, leaf) in leaves.iter().enumerate() {
                match (place, leaf.high) {
                    (0, None) => evaluate_leaf::<S, true, false>(lanes, tables, leaf, place, sides),
                    (_, None) => evaluate_leaf::<S, false, false>(lanes, tables, leaf, place, sides),
                    _ => evaluate_leaf::<S, false, true>(lanes, tables, leaf, place, sides),
                }
            }
        },
    );
}

#[inline(always)]
fn evaluate_leaf<S: ByteLanes, const IS_FIRST: bool, const HAS_HIGH: bool>(
    lanes: S,
    tables: &ByteTables,
    leaf: &Leaf,
    place: usize,
    sides: &mut LeafRows<'_>,
) {
    let (row_bytes, stride_bytes) = (8 * sides.width, 8 * sides.stride);
    let [low, high] = [leaf.low, leaf.high.unwrap_or(0)]
        .map(|first| cast_slice(&sides.coefficients[usize::from(first) * sides.width..]));
    let values = cast_slice_mut(&mut sides.values[place * LEAF_ROWS * sides.stride..]);
    for vector in 0..row_bytes / S::BYTES {
        let column = vector * S::BYTES;
        let mut rows: Registers<S> = lanes.load_rows(&low[column..], row_bytes);
        if HAS_HIGH {
            let high: Registers<S> = lanes.load_rows(&high[column..], row_bytes);
            for row in 0..LEAF_ROWS {
                rows[row] = lanes.xor(rows[row], high[row]);
            }
        }
        level::<S, 8, false>(lanes, tables, &leaf.levels, IS_FIRST, &mut rows);
        let mut evaluate_half = inlined!(|half: usize| {
            let (rows, is_first) = (&mut rows.as_chunks_mut::<HALF_LEAF>().0[half], IS_FIRST && half == 0);
            level::<S, 4, false>(lanes, tables, &leaf.levels[1 + half..], is_first, rows);
            level::<S, 2, false>(lanes, tables, &leaf.levels[3 + 2 * half..], is_first, rows);
            level::<S, 1, false>(lanes, tables, &leaf.levels[7 + 4 * half..], is_first, rows);
            lanes.store_rows(&mut values[half * HALF_LEAF * stride_bytes + column..], stride_bytes, *rows);
        });
        evaluate_half(0);
        evaluate_half(1);
    }
}

fn sum<S: ByteLanes>(lanes: S, tables: &ByteTables, leaves: &[Leaf], sides: &mut LeafRows<'_>) {
    lanes.run(
        #[inline(always)]
        || {
            for (place, leaf) in leaves.iter().enumerate() {
                match place {
                    0 => sum_leaf::<S, true>(lanes, tables, leaf, place, sides),
                    _ => sum_leaf::<S, false>(lanes, tables, leaf, place, sides),
                }
            }
        },
    );
}

#[inline(always)]
fn sum_leaf<S: ByteLanes, const IS_FIRST: bool>(
    lanes: S,
    tables: &ByteTables,
    leaf: &Leaf,
    place: usize,
    sides: &mut LeafRows<'_>,
) {
    let (row_bytes, stride_bytes) = (8 * sides.width, 8 * sides.stride);
    let values = cast_slice(&sides.values[place * LEAF_ROWS * sides.stride..]);
    let start = sides.coefficients.len() - (place + 1) * LEAF_ROWS * sides.width;
    let sums = cast_slice_mut(&mut sides.coefficients[start..]);
    for vector in 0..row_bytes / S::BYTES {
        let column = vector * S::BYTES;
        let sum_half = inlined!(|half: usize| {
            let is_first = IS_FIRST && half == 0;
            let mut rows: Registers<S, HALF_LEAF> =
                lanes.load_rows(&values[half * HALF_LEAF * stride_bytes + column..], stride_bytes);
            level::<S, 1, true>(lanes, tables, &leaf.levels[7 + 4 * half..], is_first, &mut rows);
            level::<S, 2, true>(lanes, tables, &leaf.levels[3 + 2 * half..], is_first, &mut rows);
            level::<S, 4, true>(lanes, tables, &leaf.levels[1 + half..], is_first, &mut rows);
            rows
        });
        let mut halves = [sum_half(0), sum_half(1)];
        let rows = halves.as_flattened_mut();
        level::<S, 8, true>(lanes, tables, &leaf.levels, IS_FIRST, rows);
        let from_the_end: Registers<S> = std::array::from_fn(|row| rows[LEAF_ROWS - 1 - row]);
        lanes.store_rows(&mut sums[column..], row_bytes, from_the_end);
    }
}

/// Divides each run of 2 · `DEGREE` rows by x^`DEGREE` + x^`TERM`. The quotient follows the remainder.
#[inline(always)]
fn divide<S: ByteLanes, const DEGREE: usize, const TERM: usize>(lanes: S, rows: &mut Registers<S>) {
    for pair in (0..LEAF_ROWS / 2).rev() {
        let row = pair + pair / DEGREE * DEGREE;
        rows[row + TERM] = lanes.xor(rows[row + TERM], rows[row + DEGREE]);
    }
}

/// In rows that count from the end.
#[inline(always)]
fn divide_transposed<S: ByteLanes, const DEGREE: usize, const TERM: usize>(
    lanes: S,
    rows: &mut Registers<S>,
) {
    for pair in 0..LEAF_ROWS / 2 {
        let row = LEAF_ROWS - 1 - (pair + pair / DEGREE * DEGREE);
        rows[row - DEGREE] = lanes.xor(rows[row - DEGREE], rows[row - TERM]);
    }
}

/// The butterflies between the rows that are `HALF` apart, with a factor for each run of twice as many. If the rows
/// `start_at_point_0`, the first is zero.
#[inline(always)]
fn level<S: ByteLanes, const HALF: usize, const TRANSPOSED: bool>(
    lanes: S,
    tables: &ByteTables,
    factors: &[u8],
    start_at_point_0: bool,
    rows: &mut [S::Vector],
) {
    for pair in 0..rows.len() / 2 {
        let run = pair / HALF;
        let row = pair + run * HALF;
        let ([a, b], factor) = ([rows[row], rows[row + HALF]], lanes.factor(tables, factors[run]));
        [rows[row], rows[row + HALF]] = match (start_at_point_0 && run == 0, TRANSPOSED) {
            (true, false) => [a, lanes.xor(a, b)],
            (true, true) => [lanes.xor(a, b), b],
            (false, false) => butterfly(lanes, [a, b], factor),
            (false, true) => transposed_butterfly(lanes, [a, b], factor),
        };
    }
}
