//! One long row plus a combination of others, as a relay makes for each packet.

use std::ops::Range;

use crate::kernel::lanes::ByteLanes;
use crate::kernel::{ByteTables, Product};

/// Adds to some `columns` of the row, which are whole vectors. It goes along a few rows of the source at a time,
/// which the CPU can foresee.
#[inline(always)]
pub(super) fn add_combination<S: ByteLanes>(
    lanes: S,
    tables: &ByteTables,
    product: &mut Product<'_>,
    columns: Range<usize>,
) {
    /// So much of the target stays in the first-level cache.
    const LIMBS_AT_ONCE: usize = 512;
    let Product { source, width, coefficients, .. } = *product;
    let (fours, others) = bytemuck::cast_slice(coefficients)[..source.len() / width].as_chunks::<4>();
    for start in columns.clone().step_by(LIMBS_AT_ONCE) {
        let target = &mut product.target[start..columns.end.min(start + LIMBS_AT_ONCE)];
        let mut rows = source.chunks_exact(width).map(|row| &row[start..]);
        for &factors in fours {
            add_rows(lanes, tables, target, factors, &mut rows);
        }
        for &factor in others {
            add_rows(lanes, tables, target, [factor], &mut rows);
        }
    }
}

/// Adds the next `TERMS` of the rows, each times its symbol.
#[inline(always)]
fn add_rows<'a, S: ByteLanes, const TERMS: usize>(
    lanes: S,
    tables: &ByteTables,
    target: &mut [u64],
    symbols: [u8; TERMS],
    rows: &mut impl Iterator<Item = &'a [u64]>,
) {
    let (mut factors, mut sources) = ([lanes.factor(tables, 0); TERMS], [&[][..]; TERMS]);
    for term in 0..TERMS {
        factors[term] = lanes.factor(tables, symbols[term]);
        sources[term] = &rows.next().expect("each symbol has a row")[..target.len()];
    }
    for vector in 0..target.len() / S::LIMBS {
        let place = vector * S::LIMBS..(vector + 1) * S::LIMBS;
        let mut sum = lanes.load(&target[place.clone()]);
        for term in 0..TERMS {
            sum = lanes.mul_add(sum, lanes.operand(lanes.load(&sources[term][place.clone()])), factors[term]);
        }
        lanes.store(&mut target[place], sum);
    }
}
