//! The inverse of a polynomial over GF(2^e), e ≤ 8, by the steps that `field/extension/euclid.rs` explains.
//! Each step waits for the one before, so a call for each would cost more than its arithmetic.

use crate::kernel::lanes::{ByteLanes, InstructionSet};
use crate::kernel::{ByteTables, Kernel, Scratch};

/// A remainder above its cofactor. The row is the bytes from `degree` on, so lowering that moves it up.
struct Row<'a> {
    bytes: &'a mut [u8],
    degree: usize,
}

impl Kernel {
    /// Replaces the m coefficients of `element` by those of its inverse modulo the monic `modulus`,
    /// which has m + 1. False if there is none.
    pub(crate) fn invert_bytes(self, tables: &ByteTables, modulus: &[u8], element: &mut [u8]) -> bool {
        let m = element.len();
        // Room for a row at its highest start, in whole vectors.
        let limbs = (3 * m).div_ceil(8) + 9;
        let mut scratch = Scratch::new(2 * limbs);
        scratch.fill(0);
        let (fixed, moving) = bytemuck::cast_slice_mut::<_, u8>(&mut scratch).split_at_mut(8 * limbs);
        fixed[2 * m..=3 * m].copy_from_slice(modulus);
        moving[2 * m..3 * m].copy_from_slice(element);
        moving[m] = 1;
        let mut rows = [fixed, moving].map(|bytes| Row { bytes, degree: m });
        dispatch!(self, set => reduce(set.byte_lanes(), tables, m, &mut rows));
        let (cofactor, constant) = (&rows[1].bytes[m..2 * m], rows[1].bytes[2 * m]);
        if constant != 0 {
            let scale = tables.invert(constant);
            element
                .iter_mut()
                .zip(cofactor)
                .for_each(|(symbol, &byte)| *symbol = tables.multiply(scale, byte));
        }
        constant != 0
    }
}

/// Runs until the second row's remainder is a constant. Each row is scaled by the other's leading coefficient,
/// since waiting for a quotient takes longer than a second product.
fn reduce<S: ByteLanes>(lanes: S, tables: &ByteTables, m: usize, [fixed, moving]: &mut [Row<'_>; 2]) {
    lanes.run(
        #[inline(always)]
        || {
            while moving.degree > 0 {
                if moving.bytes[moving.degree + 2 * m] != 0 {
                    if moving.degree < fixed.degree {
                        std::mem::swap(fixed, moving);
                    }
                    let (target, source) = (&mut moving.bytes[moving.degree..], &fixed.bytes[fixed.degree..]);
                    let (scale, factor) =
                        (lanes.factor(tables, source[2 * m]), lanes.factor(tables, target[2 * m]));
                    let mut at = 0;
                    while at < 2 * m {
                        let old = lanes.operand(lanes.load_bytes(&target[at..]));
                        let term = lanes.operand(lanes.load_bytes(&source[at..]));
                        let sum = lanes.mul_add(lanes.mul_add(lanes.load(&[]), old, scale), term, factor);
                        lanes.store_bytes(&mut target[at..], sum);
                        at += S::BYTES;
                    }
                    target[2 * m] = 0;
                }
                moving.degree -= 1;
            }
        },
    );
}
