//! Transposing a matrix of bytes, in square tiles.

use super::Kernel;
use super::lanes::{InstructionSet, Vectors};
use super::rows::{read_rows, write_rows};

/// The bytes that [`InstructionSet::interleave`] takes from each side.
pub(super) type Sixteen = [u8; 16];

impl Kernel {
    /// `source` has rows of `columns` bytes, and `target` gets a row for each of those columns.
    pub(crate) fn transpose_bytes(self, target: &mut [u8], source: &[u8], columns: usize) {
        dispatch!(self, set => transpose(set, target, source, columns));
    }
}

fn transpose(set: impl InstructionSet, target: &mut [u8], source: &[u8], columns: usize) {
    let rows = source.len() / columns;
    set.integer_lanes().run(
        #[inline(always)]
        || match rows.min(columns) {
            16.. => in_tiles::<16>(set, target, source, rows, columns),
            8.. => in_tiles::<8>(set, target, source, rows, columns),
            _ => {
                for (row, bytes) in source.chunks_exact(columns).enumerate() {
                    target[row..].iter_mut().step_by(rows).zip(bytes).for_each(|(new, old)| *new = *old);
                }
            }
        },
    );
}

/// The last tile of a row or a column overlaps the one before it.
#[inline(always)]
fn in_tiles<const SIDE: usize>(
    set: impl InstructionSet,
    target: &mut [u8],
    source: &[u8],
    rows: usize,
    columns: usize,
) {
    for down in 0..rows.div_ceil(SIDE) {
        for across in 0..columns.div_ceil(SIDE) {
            let row = (down * SIDE).min(rows - SIDE);
            let column = (across * SIDE).min(columns - SIDE);
            let first_bytes = |row: &[u8]| *row.first_chunk().expect("the piece is so long");
            let lines: [[u8; SIDE]; SIDE] =
                read_rows(&source[row * columns + column..], columns, SIDE, first_bytes);
            let mut tile = [[0; 16]; 16];
            tile.as_flattened_mut()[..SIDE * SIDE].copy_from_slice(lines.as_flattened());
            // A shuffle turns the bits of each byte's place by one. So many swap the row's and the column's.
            tile = shuffled::<SIDE>(set, shuffled::<SIDE>(set, shuffled::<SIDE>(set, tile)));
            if SIDE == 16 {
                tile = shuffled::<SIDE>(set, tile);
            }
            let mut lines = [[0; SIDE]; SIDE];
            lines.as_flattened_mut().copy_from_slice(&tile.as_flattened()[..SIDE * SIDE]);
            let write = |row: &mut [u8], line: [u8; SIDE]| row.copy_from_slice(&line);
            write_rows(&mut target[column * rows + row..], rows, SIDE, lines, write);
        }
    }
}

/// Interleaves the two halves of the first `SIDE`² bytes, as one riffles a deck of cards.
#[inline(always)]
fn shuffled<const SIDE: usize>(set: impl InstructionSet, tile: [Sixteen; 16]) -> [Sixteen; 16] {
    let half = SIDE * SIDE / 32;
    let mut shuffled = [[0; 16]; 16];
    for at in 0..half {
        [shuffled[2 * at], shuffled[2 * at + 1]] = set.interleave(tile[at], tile[half + at]);
    }
    shuffled
}
