//! From eight planes of bits to bytes that have one bit of each plane, and back.

use crate::kernel::Kernel;
use crate::kernel::lanes::{InstructionSet, LimbLanes};
use crate::kernel::memory::rows::has_rows;

/// Each side has groups of eight rows. Bit r of a byte in row c of the target's group is bit c of that byte in row r of
/// the source's, which is zero where its slice ends.
///
/// Whole vectors are written. So what follows a row gets any bytes, except where a later one lies.
pub(crate) struct BitRows<'a> {
    pub(crate) target: &'a mut [u8],
    pub(crate) target_strides: Strides,
    pub(crate) source: &'a [u8],
    pub(crate) source_strides: Strides,
    pub(crate) groups: usize,
    pub(crate) row_bytes: usize,
}

/// The bytes from one start to the next.
#[derive(Clone, Copy)]
pub(crate) struct Strides {
    pub(crate) row: usize,
    pub(crate) group: usize,
}

impl Strides {
    /// For rows that are evenly spaced, from one group to the next too.
    pub(crate) fn even(row: usize) -> Self {
        Self { row, group: 8 * row }
    }
}

impl Kernel {
    #[inline]
    pub(crate) fn transpose_bit_rows(self, rows: &mut BitRows<'_>) {
        dispatch!(self, set => transpose(set.integer_lanes(), rows));
    }
}

fn transpose<S: LimbLanes>(lanes: S, sides: &mut BitRows<'_>) {
    lanes.run(
        #[inline(always)]
        || {
            let BitRows { source, source_strides: from, target_strides: to, groups, row_bytes, .. } = *sides;
            // From the end, so that what spills from one row is overwritten by the next one's start.
            for vector in (0..row_bytes.div_ceil(S::BYTES)).rev() {
                let (column, mut group) = (vector * S::BYTES, 0);
                let source = |group: usize| &source[group * from.group + column..];
                // Two loops, since the second one's counters would crowd the first one's out of the registers.
                while group < groups && has_rows(source(group), 8, from.row, S::BYTES) {
                    let rows = transposed(lanes, lanes.load_rows(source(group), from.row));
                    lanes.store_rows(&mut sides.target[group * to.group + column..], to.row, rows);
                    group += 1;
                }
                for group in group..groups {
                    let rows = transposed(lanes, load_last_rows(lanes, source(group), from.row));
                    lanes.store_rows(&mut sides.target[group * to.group + column..], to.row, rows);
                }
            }
        },
    );
}

#[inline(always)]
fn transposed<S: LimbLanes>(lanes: S, mut rows: [S::Vector; 8]) -> [S::Vector; 8] {
    swap_quarters::<S, 4>(lanes, &mut rows, 0x0F);
    swap_quarters::<S, 2>(lanes, &mut rows, 0x33);
    swap_quarters::<S, 1>(lanes, &mut rows, 0x55);
    rows
}

/// A vector of each row, with zeros where the bytes end.
#[inline(always)]
fn load_last_rows<S: LimbLanes>(lanes: S, bytes: &[u8], stride: usize) -> [S::Vector; 8] {
    let mut rows = [lanes.load(&[]); 8];
    for (row, vector) in rows.iter_mut().enumerate() {
        *vector = lanes.load_up_to(bytes.get(row * stride..).unwrap_or_default());
    }
    rows
}

/// Swaps the two quarters that are off the diagonal, in each square whose side is 2 · `HALF`.
#[inline(always)]
fn swap_quarters<S: LimbLanes, const HALF: usize>(lanes: S, rows: &mut [S::Vector; 8], low_bits: u8) {
    let (shift, mask) = (lanes.splat(HALF as u64), lanes.splat(u64::from_le_bytes([low_bits; 8])));
    for pair in 0..4 {
        let upper = pair + pair / HALF * HALF;
        let difference = lanes.and(lanes.xor(lanes.shift_down(rows[upper], shift), rows[upper + HALF]), mask);
        rows[upper] = lanes.xor(rows[upper], lanes.shift_up(difference, shift));
        rows[upper + HALF] = lanes.xor(rows[upper + HALF], difference);
    }
}
