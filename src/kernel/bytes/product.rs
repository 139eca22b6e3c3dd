//! Matrix products over GF(2^e), e ≤ 8, one symbol a byte, blocked to keep the sums in registers.

use std::ops::Range;

use super::one_row;
use crate::kernel::lanes::ByteLanes;
use crate::kernel::{ByteTables, LINE_BYTES, Product};

/// Works in tiles of `ROWS` target rows by `VECTORS` vectors, and in smaller ones at the edges. Columns go
/// outermost, so that a strip of the source stays in the first-level cache.
#[inline]
pub(in crate::kernel) fn product<S: ByteLanes, const ROWS: usize, const VECTORS: usize>(
    lanes: S,
    tables: &ByteTables,
    product: &mut Product<'_>,
    columns: Range<usize>,
) {
    lanes.run(
        #[inline(always)]
        move || {
            let (Range { start: mut column, end }, is_one_row) =
                (columns.clone(), product.target.len() == product.width);
            let whole = |column| Strip { column, limbs: S::LIMBS };
            if is_one_row && columns.len() >= 16 * S::LIMBS {
                // One row is made as fast as the source is read, so that should not be across cache lines.
                let limbs = (product.source.as_ptr().addr() / 8 + column).wrapping_neg() % S::LIMBS;
                if limbs > 0 {
                    Strip { column, limbs }.multiply::<S, 1, 1>(lanes, tables, product);
                }
                let aligned = column + limbs..end - (columns.len() - limbs) % S::LIMBS;
                column = aligned.end;
                one_row::add_combination(lanes, tables, product, aligned);
            }
            // A single row has no other rows to share the cost of an operand with, so it shares that of a factor.
            while is_one_row && column + 4 * S::LIMBS <= end {
                whole(column).multiply::<S, 1, 4>(lanes, tables, product);
                column += 4 * S::LIMBS;
            }
            if VECTORS > 1
                && product.target.len() >= 2 * ROWS * product.width
                && columns.len() >= 2 * VECTORS * S::LIMBS
            {
                column = with_shared_operands::<S, ROWS, VECTORS>(lanes, tables, product, columns);
            }
            while VECTORS > 1 && column + VECTORS * S::LIMBS <= end {
                whole(column).multiply::<S, ROWS, VECTORS>(lanes, tables, product);
                column += VECTORS * S::LIMBS;
            }
            while column < end {
                let limbs = S::LIMBS.min(end - column);
                Strip { column, limbs }.multiply::<S, 8, 1>(lanes, tables, product);
                column += limbs;
            }
        },
    );
}

/// The same for rows that are just one vector long.
#[cfg(target_arch = "x86_64")]
pub(in crate::kernel) fn narrow_product<S: ByteLanes>(
    lanes: S,
    tables: &ByteTables,
    product: &mut Product<'_>,
) {
    lanes.run(
        #[inline(always)]
        || {
            assert_eq!(product.width, S::LIMBS);
            Strip { column: 0, limbs: S::LIMBS }.multiply::<S, 4, 1>(lanes, tables, product);
        },
    );
}

/// For large products: makes the operands of a strip once for all its tiles. Gives the first column that is
/// in no whole strip.
#[inline(always)]
fn with_shared_operands<S: ByteLanes, const ROWS: usize, const VECTORS: usize>(
    lanes: S,
    tables: &ByteTables,
    product: &mut Product<'_>,
    columns: Range<usize>,
) -> usize {
    const TERMS_AT_ONCE: usize = 32;
    let (source, width) = (product.source, product.width);
    let (terms, strips) = (source.len() / width, columns.len() / (VECTORS * S::LIMBS));
    let mut shared = [[lanes.operand(lanes.load(&[])); VECTORS]; TERMS_AT_ONCE];
    for strip in 0..strips {
        let strip = Strip { column: columns.start + strip * VECTORS * S::LIMBS, limbs: S::LIMBS };
        for part in 0..terms.div_ceil(TERMS_AT_ONCE) {
            let terms = part * TERMS_AT_ONCE..terms.min((part + 1) * TERMS_AT_ONCE);
            // The first tile makes them, and its arithmetic hides the wait for the source.
            let (mut rows, shared) = (&source[terms.start * width..], &mut shared[..terms.len()]);
            let make = inlined!(|term: usize| {
                *shared.get_mut(term)? = strip.operands(lanes, rows.split_off(..width)?);
                Some(shared[term])
            });
            strip.tile::<S, ROWS, VECTORS>(lanes, tables, product, 0, &terms, make);
            let share = inlined!(|term: usize| shared.get(term).copied());
            strip.add_terms::<S, ROWS, VECTORS>(lanes, tables, product, ROWS, terms, share);
        }
    }
    columns.start + strips * VECTORS * S::LIMBS
}

/// Some vectors of every row, each of `limbs` limbs, from `column` on.
#[derive(Clone, Copy)]
struct Strip {
    column: usize,
    limbs: usize,
}

#[expect(clippy::needless_range_loop, reason = "counted loops unroll into registers")]
impl Strip {
    #[inline(always)]
    fn operands<S: ByteLanes, const VECTORS: usize>(self, lanes: S, row: &[u64]) -> [S::Operand; VECTORS] {
        let limbs = &row[self.column..][..VECTORS * self.limbs];
        let mut operands = [lanes.operand(lanes.load(&[])); VECTORS];
        for v in 0..VECTORS {
            operands[v] = lanes.operand(lanes.load(&limbs[v * self.limbs..][..self.limbs]));
        }
        operands
    }

    #[inline(always)]
    fn multiply<S: ByteLanes, const ROWS: usize, const VECTORS: usize>(
        self,
        lanes: S,
        tables: &ByteTables,
        product: &mut Product<'_>,
    ) {
        let (mut rest, width) = (product.source, product.width);
        self.add_terms::<S, ROWS, VECTORS>(
            lanes,
            tables,
            product,
            0,
            0..8 * product.coefficient_width,
            #[inline(always)]
            move |_| Some(self.operands(lanes, rest.split_off(..width)?)),
        );
    }

    /// Makes the tiles from this `row` down. Each calls its own copy of `operands` with 0, 1, 2, … for these
    /// terms, until it gives `None`.
    #[inline(always)]
    fn add_terms<S: ByteLanes, const ROWS: usize, const VECTORS: usize>(
        self,
        lanes: S,
        tables: &ByteTables,
        product: &mut Product<'_>,
        mut row: usize,
        terms: Range<usize>,
        operands: impl FnMut(usize) -> Option<[S::Operand; VECTORS]> + Copy,
    ) {
        let (width, length) = (product.width, product.target.len());
        while (row + ROWS) * width <= length {
            self.tile::<S, ROWS, VECTORS>(lanes, tables, product, row, &terms, operands);
            row += ROWS;
        }
        if ROWS > 4 && (row + 4) * width <= length {
            self.tile::<S, 4, VECTORS>(lanes, tables, product, row, &terms, operands);
            row += 4;
        }
        if ROWS > 3 && (row + 3) * width <= length {
            self.tile::<S, 3, VECTORS>(lanes, tables, product, row, &terms, operands);
            row += 3;
        }
        while ROWS > 1 && row * width < length {
            self.tile::<S, 1, VECTORS>(lanes, tables, product, row, &terms, operands);
            row += 1;
        }
    }

    #[inline(always)]
    fn tile<S: ByteLanes, const ROWS: usize, const VECTORS: usize>(
        self,
        lanes: S,
        tables: &ByteTables,
        product: &mut Product<'_>,
        row: usize,
        terms: &Range<usize>,
        mut operands: impl FnMut(usize) -> Option<[S::Operand; VECTORS]>,
    ) {
        let Self { column, limbs } = self;
        let (width, symbols) = (product.width, 8 * product.coefficient_width);
        let all_coefficients: &[u8] = bytemuck::cast_slice(product.coefficients);
        let mut coefficients: [&[u8]; ROWS] = [&[]; ROWS];
        let mut sums = [[lanes.load(&[]); VECTORS]; ROWS];
        for r in 0..ROWS {
            coefficients[r] = &all_coefficients[(row + r) * symbols + terms.start..][..terms.len()];
        }
        for term in 0..terms.len() {
            let Some(operands) = operands(term) else { break };
            // Each term asks for one vector of the tile to the right, on both sides: the rows are too many for
            // the CPU to foresee. With narrower vectors that costs more than it gains.
            if S::BYTES == LINE_BYTES && ROWS > 1 && VECTORS > 1 && term < ROWS * VECTORS {
                let (r, v) = (term / VECTORS, VECTORS + term % VECTORS);
                let ahead = (row + r) * width + column + v * limbs;
                lanes.prefetch(product.source, ahead);
                lanes.prefetch(product.target, ahead);
            }
            for r in 0..ROWS {
                let factor = lanes.factor(tables, coefficients[r][term]);
                for v in 0..VECTORS {
                    sums[r][v] = lanes.mul_add(sums[r][v], operands[v], factor);
                }
            }
        }
        // All is read before any is written, since a load waits long for a store to the short row before it.
        for r in 0..ROWS {
            let target = &product.target[(row + r) * width + column..][..VECTORS * limbs];
            for v in 0..VECTORS {
                sums[r][v] = lanes.xor(sums[r][v], lanes.load(&target[v * limbs..][..limbs]));
            }
        }
        for r in 0..ROWS {
            let target = &mut product.target[(row + r) * width + column..][..VECTORS * limbs];
            for v in 0..VECTORS {
                lanes.store(&mut target[v * limbs..][..limbs], sums[r][v]);
            }
        }
    }
}
