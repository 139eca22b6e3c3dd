//! The two steps that keep short rows over GF(2^e), e ≤ 8, in reduced echelon form as more of them come.

use bytemuck::cast_slice;

use super::lanes::{ByteLanes, InstructionSet};
use super::{ByteTables, Kernel, SHORT_BYTE_ROWS};

impl Kernel {
    /// Clears the `pivots`' columns of `row` with the `rows` that have them. No row is longer than
    /// [`SHORT_BYTE_ROWS`].
    pub(crate) fn reduce_bytes(self, tables: &ByteTables, row: &mut [u64], rows: &[u64], pivots: &[usize]) {
        dispatch!(self, set => reduce(set.byte_lanes(), tables, row, rows, pivots));
    }

    /// Clears a column of the `rows` with `monic`, whose first symbol that is not zero is a 1 there.
    pub(crate) fn clear_byte_column(
        self,
        tables: &ByteTables,
        rows: &mut [u64],
        column: usize,
        monic: &[u64],
    ) {
        dispatch!(self, set => clear_column(set.byte_lanes(), tables, rows, column, monic));
    }
}

fn reduce<S: ByteLanes>(lanes: S, tables: &ByteTables, row: &mut [u64], rows: &[u64], pivots: &[usize]) {
    lanes.run(
        #[inline(always)]
        || {
            let (width, mut reduced) = (row.len(), [0; SHORT_BYTE_ROWS]);
            for start in (0..width).step_by(S::LIMBS) {
                let limbs = S::LIMBS.min(width - start);
                let (mut sum, mut place) = (lanes.load(&row[start..]), start);
                for &pivot in pivots {
                    let operand = lanes.operand(lanes.load(&rows[place..place + limbs]));
                    sum = lanes.mul_add(sum, operand, lanes.factor(tables, cast_slice(row)[pivot]));
                    place += width;
                }
                lanes.store(&mut reduced[start..start + S::LIMBS], sum);
            }
            for (new, old) in row.chunks_mut(S::LIMBS).zip(reduced.chunks_exact(S::LIMBS)) {
                lanes.store(new, lanes.load(old));
            }
        },
    );
}

fn clear_column<S: ByteLanes>(lanes: S, tables: &ByteTables, rows: &mut [u64], column: usize, monic: &[u64]) {
    lanes.run(
        #[inline(always)]
        || {
            // From the end, since the column's own vector holds the factors, and those before it are zero.
            for vector in (column / S::BYTES..monic.len().div_ceil(S::LIMBS)).rev() {
                let start = vector * S::LIMBS;
                let limbs = start..monic.len().min(start + S::LIMBS);
                let (operand, mut rest) = (lanes.operand(lanes.load(&monic[limbs.clone()])), &mut *rows);
                while let Some(row) = rest.split_off_mut(..monic.len()) {
                    let factor = lanes.factor(tables, cast_slice(row)[column]);
                    let target = &mut row[limbs.clone()];
                    lanes.store(target, lanes.mul_add(lanes.load(target), operand, factor));
                }
            }
        },
    );
}
