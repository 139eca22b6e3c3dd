//! Adding one short row to a basis in reduced echelon form over GF(2^e), e ≤ 8. Each packet that arrives takes
//! this way, and a call for each part of it would cost more than the arithmetic.

use std::ops::Range;

use bytemuck::cast_slice;

use crate::kernel::lanes::{ByteLanes, InstructionSet, MAX_LANES, Vectors};
use crate::kernel::{ByteTables, Kernel};

/// Each of its rows ends with a 1 at its pivot.
pub(crate) struct GrowingBasis<'a> {
    pub(crate) rows: &'a mut Vec<u64>,
    /// Those of the first rows. Any other rows have no column in common with the new one.
    pub(crate) pivots: &'a [usize],
    /// What lies before this limb only goes along.
    pub(crate) first_pivot_limb: usize,
}

/// Up to [`MAX_LANES`] limbs of a row in registers. Wide vectors leave most of the array unused.
type Piece<S> = [<S as Vectors>::Vector; MAX_LANES];

impl Kernel {
    /// Clears the pivots' columns of `row`. If it then has a pivot of its own, gives that, and adds it to the rows.
    pub(crate) fn insert_byte_row(
        self,
        tables: &ByteTables,
        basis: &mut GrowingBasis<'_>,
        row: &mut [u64],
    ) -> Option<usize> {
        dispatch!(self, set => insert(set.byte_lanes(), tables, basis, row))
    }
}

fn insert<S: ByteLanes>(
    lanes: S,
    tables: &ByteTables,
    basis: &mut GrowingBasis<'_>,
    row: &mut [u64],
) -> Option<usize> {
    let mut pivot = None;
    lanes.run(
        #[inline(always)]
        || {
            reduce(lanes, tables, basis, row);
            let Some(last) = (basis.first_pivot_limb..row.len()).rfind(|&limb| row[limb] != 0) else {
                return;
            };
            let column = 8 * last + row[last].ilog2() as usize / 8;
            add(lanes, tables, basis, row, column);
            pivot = Some(column);
        },
    );
    pivot
}

/// The row of a pivot changes no later piece, so each piece reads its factors before they are cleared.
#[inline(always)]
fn reduce<S: ByteLanes>(lanes: S, tables: &ByteTables, basis: &GrowingBasis<'_>, row: &mut [u64]) {
    for_each_piece(
        row.len(),
        #[inline(always)]
        |piece| {
            let (mut sum, mut rest) = (load(lanes, &row[piece.clone()]), &basis.rows[..]);
            for &pivot in basis.pivots {
                let Some(held) = rest.split_off(..row.len()) else { break };
                let factor = lanes.factor(tables, cast_slice(row)[pivot]);
                sum = mul_add(lanes, sum, load(lanes, &held[piece.clone()]), factor);
            }
            store(lanes, &mut row[piece], sum);
        },
    );
}

/// The pivot's own piece holds the factors, and those after it are zero.
#[inline(always)]
fn add<S: ByteLanes>(lanes: S, tables: &ByteTables, basis: &mut GrowingBasis<'_>, row: &[u64], pivot: usize) {
    let (inverse, held) = (lanes.factor(tables, tables.invert(cast_slice(row)[pivot])), basis.rows.len());
    basis.rows.extend_from_slice(row);
    let (earlier, newest) = basis.rows.split_at_mut(held);
    for_each_piece(
        row.len(),
        #[inline(always)]
        |piece| {
            let monic = mul_add(lanes, [lanes.load(&[]); _], load(lanes, &row[piece.clone()]), inverse);
            store(lanes, &mut newest[piece.clone()], monic);
            let mut rest = &mut earlier[..basis.pivots.len() * row.len()];
            while let Some(held) = rest.split_off_mut(..row.len()) {
                let factor = lanes.factor(tables, cast_slice(held)[pivot]);
                let sum = mul_add(lanes, load(lanes, &held[piece.clone()]), monic, factor);
                store(lanes, &mut held[piece.clone()], sum);
            }
        },
    );
}

/// The compiler knows the length of all but the last.
#[inline(always)]
fn for_each_piece(width: usize, mut visit: impl FnMut(Range<usize>)) {
    let whole = width / MAX_LANES;
    for piece in 0..whole {
        visit(piece * MAX_LANES..(piece + 1) * MAX_LANES);
    }
    if whole * MAX_LANES < width {
        visit(whole * MAX_LANES..width);
    }
}

#[inline(always)]
fn load<S: Vectors>(lanes: S, limbs: &[u64]) -> Piece<S> {
    let mut piece = [lanes.load(&[]); _];
    for vector in 0..MAX_LANES / S::LIMBS {
        if vector * S::LIMBS < limbs.len() {
            piece[vector] = lanes.load(&limbs[vector * S::LIMBS..]);
        }
    }
    piece
}

#[inline(always)]
fn store<S: Vectors>(lanes: S, limbs: &mut [u64], piece: Piece<S>) {
    for vector in 0..MAX_LANES / S::LIMBS {
        if vector * S::LIMBS < limbs.len() {
            lanes.store(&mut limbs[vector * S::LIMBS..], piece[vector]);
        }
    }
}

#[inline(always)]
fn mul_add<S: ByteLanes>(lanes: S, mut sum: Piece<S>, piece: Piece<S>, factor: S::Factor) -> Piece<S> {
    for vector in 0..MAX_LANES / S::LIMBS {
        sum[vector] = lanes.mul_add(sum[vector], lanes.operand(piece[vector]), factor);
    }
    sum
}
