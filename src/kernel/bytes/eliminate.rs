//! Gauss–Jordan elimination over GF(2^e), e ≤ 8, for rows so short that a call for each would cost more
//! than its arithmetic.

use crate::kernel::lanes::{ByteLanes, InstructionSet, MAX_LANES};
use crate::kernel::{ByteTables, Kernel, Scratch};

/// The most limbs in a row that [`Kernel::eliminate_bytes`] takes.
pub(crate) const SHORT_BYTE_ROWS: usize = 16;

impl Kernel {
    /// Each row's first non-zero symbol becomes a pivot in turn; gives the column and the row of each.
    pub(crate) fn eliminate_bytes(
        self,
        tables: &ByteTables,
        rows: &mut [u64],
        width: usize,
    ) -> Vec<(usize, usize)> {
        let mut leads = Vec::with_capacity(8 * width);
        dispatch!(self, set => eliminate(set.byte_lanes(), tables, rows, width, &mut leads));
        leads
    }
}

fn eliminate<S: ByteLanes>(
    lanes: S,
    tables: &ByteTables,
    rows: &mut [u64],
    width: usize,
    leads: &mut Vec<(usize, usize)>,
) {
    lanes.run(
        #[inline(always)]
        || {
            // The matrix is held in strips that are one vector wide, so that each is one plain loop.
            let (count, vectors) = (rows.len() / width, width.div_ceil(S::LIMBS));
            let strip_limbs = count * S::LIMBS;
            let mut scratch = Scratch::new(vectors * strip_limbs + count.next_multiple_of(MAX_LANES));
            let (strips, factors) = scratch.split_at_mut(vectors * strip_limbs);
            let factors = &mut bytemuck::cast_slice_mut::<_, u8>(factors)[..count];
            let cell = |row: usize, vector: usize| {
                let start = vector * strip_limbs + row * S::LIMBS;
                start..start + S::LIMBS
            };
            for (row, limbs) in rows.chunks_exact(width).enumerate() {
                for (vector, limbs) in limbs.chunks(S::LIMBS).enumerate() {
                    lanes.store(&mut strips[cell(row, vector)], lanes.load(limbs));
                }
            }
            for row in 0..count {
                let first_in = |vector| Some((vector, first_nonzero(&strips[cell(row, vector)])?));
                let Some((first, byte)) = (0..vectors).find_map(first_in) else { continue };
                leads.push((first * S::BYTES + byte, row));
                let strip = strips[first * strip_limbs..].chunks_exact(S::LIMBS);
                for (factor, limbs) in factors.iter_mut().zip(strip) {
                    *factor = bytemuck::cast_slice(limbs)[byte % S::BYTES];
                }
                let inverse = lanes.factor(tables, tables.invert(factors[row]));
                // Adding lead + 1 times its own monic form makes the pivot row monic.
                factors[row] ^= 1;
                for strip in strips.chunks_exact_mut(strip_limbs).skip(first) {
                    let pivot = lanes.operand(lanes.load(&strip[cell(row, 0)]));
                    let monic = lanes.operand(lanes.mul_add(lanes.load(&[]), pivot, inverse));
                    for (limbs, &factor) in strip.chunks_exact_mut(S::LIMBS).zip(&*factors) {
                        let sum = lanes.mul_add(lanes.load(limbs), monic, lanes.factor(tables, factor));
                        lanes.store(limbs, sum);
                    }
                }
            }
            for (row, limbs) in rows.chunks_exact_mut(width).enumerate() {
                for (vector, limbs) in limbs.chunks_mut(S::LIMBS).enumerate() {
                    lanes.store(limbs, lanes.load(&strips[cell(row, vector)]));
                }
            }
        },
    );
}

#[inline(always)]
fn first_nonzero(limbs: &[u64]) -> Option<usize> {
    let limb = limbs.iter().position(|&limb| limb != 0)?;
    Some(8 * limb + limbs[limb].trailing_zeros() as usize / 8)
}
