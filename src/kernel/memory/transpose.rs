//! Transposing a matrix of bytes, in square tiles.

use bytemuck::cast;

use super::rows::{read_rows, write_rows};
use crate::kernel::lanes::{InstructionSet, Vectors};
use crate::kernel::{Kernel, Runs};

/// The bytes that [`InstructionSet::interleave`] takes from each side.
pub(in crate::kernel) type Sixteen = [u8; 16];

/// The same bytes of two tiles.
pub(in crate::kernel) type Pair = [Sixteen; 2];

impl Kernel {
    /// `source` has rows of `columns` bytes, and `target` gets a row for each of those columns.
    pub(crate) fn transpose_bytes(self, target: &mut [u8], source: &[u8], columns: usize) {
        let (count, run_bytes) = (source.len() / columns, columns);
        self.transpose_runs(&mut Runs {
            target,
            target_stride: count,
            source,
            source_stride: columns,
            count,
            run_bytes,
        });
    }

    /// Byte j of the source's run i becomes byte i of the target's run j. The runs may have any length.
    pub(crate) fn transpose_runs(self, runs: &mut Runs<'_>) {
        dispatch!(self, set => transpose(set, runs));
    }
}

/// Rows down, and columns across.
type Place = (usize, usize);

fn transpose(set: impl InstructionSet, runs: &mut Runs<'_>) {
    set.integer_lanes().run(
        #[inline(always)]
        // A copy, which the compiler need not read again after each store.
        || transpose_in_tiles(set, &mut Runs { target: &mut *runs.target, ..*runs }),
    );
}

#[inline(always)]
fn transpose_in_tiles(set: impl InstructionSet, runs: &mut Runs<'_>) {
    let (rows, columns) = (runs.count, runs.run_bytes);
    match (rows, columns) {
        // Tiles that touch make whole vectors on one side, if the compiler knows where the second lies.
        (32.., 16..) if rows.div_ceil(16) % 2 == 0 || columns < 32 => in_large_tiles(set, runs, (16, 0)),
        (16.., 32..) => in_large_tiles(set, runs, (0, 16)),
        (16.., 16..) => in_large_tiles(set, runs, second_tile(16, runs)),
        (8.., 8..) => in_small_tiles(set, runs, second_tile(8, runs)),
        _ => {
            for row in 0..rows {
                let old = &runs.source[row * runs.source_stride..][..columns];
                let new = runs.target[row..].iter_mut().step_by(runs.target_stride);
                new.zip(old).for_each(|(new, old)| *new = *old);
            }
        }
    }
}

/// Tiles go in pairs, which fill a wider vector. This is where the second lies from the first.
#[inline(always)]
fn second_tile(side: usize, runs: &Runs<'_>) -> Place {
    let gap = side.min(runs.count.max(runs.run_bytes) - side);
    if runs.count > runs.run_bytes { (gap, 0) } else { (0, gap) }
}

/// Where each pair of tiles starts. The last of a row or a column overlaps the one before it.
#[inline(always)]
fn for_each_corner((rows, columns): Place, side: usize, second: Place, mut visit: impl FnMut(Place)) {
    let (height, width) = (side + second.0, side + second.1);
    for down in 0..rows.div_ceil(height) {
        for across in 0..columns.div_ceil(width) {
            visit(((down * height).min(rows - height), (across * width).min(columns - width)));
        }
    }
}

#[inline(always)]
fn in_large_tiles(set: impl InstructionSet, runs: &mut Runs<'_>, second: Place) {
    for_each_corner(
        (runs.count, runs.run_bytes),
        16,
        second,
        #[inline(always)]
        |(row, column)| {
            let lines = riffled::<16>(set, read_lines::<16>(runs, (row, column), second));
            // Every other line now has the first eight columns. Half at a time, they fit the registers.
            for half in 0..2 {
                let lines: [Pair; 8] = std::array::from_fn(|line| lines[2 * line + half]);
                let lines = riffled(set, riffled(set, riffled(set, lines)));
                write_lines(runs, (row, column + 8 * half), second, lines);
            }
        },
    );
}

/// A vector has two lines of each tile.
#[inline(always)]
fn in_small_tiles(set: impl InstructionSet, runs: &mut Runs<'_>, second: Place) {
    for_each_corner(
        (runs.count, runs.run_bytes),
        8,
        second,
        #[inline(always)]
        |corner| {
            let lines = read_lines::<8>(runs, corner, second);
            let joined = |at: usize| [0, 1].map(|tile| cast([lines[2 * at][tile], lines[2 * at + 1][tile]]));
            let pairs = riffled(set, riffled(set, riffled::<4>(set, std::array::from_fn(joined))));
            let parted = |at: usize| pairs[at / 2].map(|tile| cast::<_, [[u8; 8]; 2]>(tile)[at % 2]);
            write_lines(runs, corner, second, std::array::from_fn(parted));
        },
    );
}

/// Each line is a row of both tiles.
#[inline(always)]
fn read_lines<const SIDE: usize>(runs: &Runs<'_>, corner: Place, second: Place) -> [[[u8; SIDE]; 2]; SIDE] {
    let [start, gap] = [corner, second].map(|(row, column)| row * runs.source_stride + column);
    let first_bytes = |bytes: &[u8]| *bytes.first_chunk().expect("the piece is so long");
    read_rows(
        &runs.source[start..],
        runs.source_stride,
        gap + SIDE,
        #[inline(always)]
        |row| [first_bytes(row), first_bytes(&row[gap..])],
    )
}

/// Each line is a column of both tiles.
#[inline(always)]
fn write_lines<const SIDE: usize>(
    runs: &mut Runs<'_>,
    corner: Place,
    second: Place,
    lines: [[[u8; SIDE]; 2]; 8],
) {
    let [start, gap] = [corner, second].map(|(row, column)| column * runs.target_stride + row);
    write_rows(
        &mut runs.target[start..],
        runs.target_stride,
        gap + SIDE,
        lines,
        #[inline(always)]
        |row, [first, second]| {
            row[..SIDE].copy_from_slice(&first);
            row[gap..][..SIDE].copy_from_slice(&second);
        },
    );
}

/// Interleaves the two halves of each tile, as one riffles a deck of cards. That turns the bits of each byte's
/// place by one, so a few riffles swap the row's bits and the column's.
#[inline(always)]
fn riffled<const COUNT: usize>(set: impl InstructionSet, pairs: [Pair; COUNT]) -> [Pair; COUNT] {
    let mut riffled = pairs;
    for at in 0..COUNT / 2 {
        [riffled[2 * at], riffled[2 * at + 1]] = set.interleave_pairs(pairs[at], pairs[COUNT / 2 + at]);
    }
    riffled
}
