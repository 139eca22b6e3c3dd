//! The last levels of the Fourier transform that `generation/transform.rs` derives. They work on so few rows
//! that those stay in registers.

use bytemuck::{cast_slice, cast_slice_mut};

use super::butterflies::{butterfly, inverse_butterfly};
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
        dispatch!(self, set => split(set.byte_lanes(), rows, width));
    }

    /// Writes the values, and leaves the coefficients as they are.
    pub(crate) fn evaluate_leaves(self, tables: &ByteTables, leaves: &[Leaf], rows: &mut LeafRows<'_>) {
        dispatch!(self, set => evaluate(set.byte_lanes(), tables, leaves, rows));
    }

    /// Writes each leaf's polynomial to the rows that have the numbers of its values.
    pub(crate) fn interpolate_leaves(self, tables: &ByteTables, leaves: &[Leaf], rows: &mut LeafRows<'_>) {
        dispatch!(self, set => interpolate(set.byte_lanes(), tables, leaves, rows));
    }
}

type Registers<S> = [<S as Vectors>::Vector; LEAF_ROWS];

fn split<S: ByteLanes>(lanes: S, polynomials: &mut [u64], width: usize) {
    lanes.run(
        #[inline(always)]
        move || {
            for polynomial in polynomials.chunks_exact_mut(LEAF_ROWS * width) {
                for column in (0..width).step_by(S::LIMBS) {
                    let column = cast_slice_mut(&mut polynomial[column..]);
                    let mut rows = lanes.load_rows(column, 8 * width);
                    // s₃ = x⁸ + x⁴ + x² + x is t² + t for t = s₂ = x⁴ + x. Dividing by t² and t first adds less.
                    divide::<S, 8, 2>(lanes, &mut rows);
                    divide::<S, 4, 1>(lanes, &mut rows);
                    divide::<S, 8, 4>(lanes, &mut rows);
                    divide::<S, 2, 1>(lanes, &mut rows);
                    lanes.store_rows(column, 8 * width, rows);
                }
            }
        },
    );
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
        let mut rows = lanes.load_rows(&low[column..], row_bytes);
        if HAS_HIGH {
            let high: Registers<S> = lanes.load_rows(&high[column..], row_bytes);
            for row in 0..LEAF_ROWS {
                rows[row] = lanes.xor(rows[row], high[row]);
            }
        }
        level::<S, 8, false, IS_FIRST>(lanes, tables, leaf, &mut rows);
        level::<S, 4, false, IS_FIRST>(lanes, tables, leaf, &mut rows);
        level::<S, 2, false, IS_FIRST>(lanes, tables, leaf, &mut rows);
        level::<S, 1, false, IS_FIRST>(lanes, tables, leaf, &mut rows);
        lanes.store_rows(&mut values[column..], stride_bytes, rows);
    }
}

fn interpolate<S: ByteLanes>(lanes: S, tables: &ByteTables, leaves: &[Leaf], sides: &mut LeafRows<'_>) {
    lanes.run(
        #[inline(always)]
        || {
            for (place, leaf) in leaves.iter().enumerate() {
                match place {
                    0 => interpolate_leaf::<S, true>(lanes, tables, leaf, place, sides),
                    _ => interpolate_leaf::<S, false>(lanes, tables, leaf, place, sides),
                }
            }
        },
    );
}

#[inline(always)]
fn interpolate_leaf<S: ByteLanes, const IS_FIRST: bool>(
    lanes: S,
    tables: &ByteTables,
    leaf: &Leaf,
    place: usize,
    sides: &mut LeafRows<'_>,
) {
    let (row_bytes, stride_bytes) = (8 * sides.width, 8 * sides.stride);
    let values = cast_slice(&sides.values[place * LEAF_ROWS * sides.stride..]);
    let coefficients = cast_slice_mut(&mut sides.coefficients[place * LEAF_ROWS * sides.width..]);
    for vector in 0..row_bytes / S::BYTES {
        let column = vector * S::BYTES;
        let mut rows = lanes.load_rows(&values[column..], stride_bytes);
        level::<S, 1, true, IS_FIRST>(lanes, tables, leaf, &mut rows);
        level::<S, 2, true, IS_FIRST>(lanes, tables, leaf, &mut rows);
        level::<S, 4, true, IS_FIRST>(lanes, tables, leaf, &mut rows);
        level::<S, 8, true, IS_FIRST>(lanes, tables, leaf, &mut rows);
        multiply::<S, 2, 1>(lanes, &mut rows);
        multiply::<S, 8, 4>(lanes, &mut rows);
        multiply::<S, 4, 1>(lanes, &mut rows);
        multiply::<S, 8, 2>(lanes, &mut rows);
        lanes.store_rows(&mut coefficients[column..], row_bytes, rows);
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

/// The inverse of [`divide`].
#[inline(always)]
fn multiply<S: ByteLanes, const DEGREE: usize, const TERM: usize>(lanes: S, rows: &mut Registers<S>) {
    for pair in 0..LEAF_ROWS / 2 {
        let row = pair + pair / DEGREE * DEGREE;
        rows[row + TERM] = lanes.xor(rows[row + TERM], rows[row + DEGREE]);
    }
}

/// The butterflies between the rows that are `HALF` apart. `IS_FIRST` says that the leaf starts at point 0.
#[inline(always)]
fn level<S: ByteLanes, const HALF: usize, const INVERSE: bool, const IS_FIRST: bool>(
    lanes: S,
    tables: &ByteTables,
    leaf: &Leaf,
    rows: &mut Registers<S>,
) {
    let factors = &leaf.levels[LEAF_ROWS / (2 * HALF) - 1..];
    for pair in 0..LEAF_ROWS / 2 {
        let run = pair / HALF;
        let row = pair + run * HALF;
        // The run that starts at point 0 has the factor 0.
        if IS_FIRST && run == 0 {
            rows[row + HALF] = lanes.xor(rows[row + HALF], rows[row]);
            continue;
        }
        let factor = lanes.factor(tables, factors[run]);
        let old = [rows[row], rows[row + HALF]];
        [rows[row], rows[row + HALF]] =
            if INVERSE { inverse_butterfly(lanes, old, factor) } else { butterfly(lanes, old, factor) };
    }
}
