//! The matrix of multiplication by an element a, modulo x^m + tail: its rows are a, a·x, a·x², …
//!
//! Each row is the one before it moved up one place, with the coefficient that falls off the top
//! fed back through the short tail. Only the first few symbols of a row, its head, need arithmetic.
//! The rest is a window on one long line of symbols, which slides down a place for each row.

use std::ops::BitXor;

use super::{Field, Symbol};
use crate::field::{Product, zeros};
use crate::kernel::Scratch;

pub(super) struct Multiples {
    degree: usize,
    feedback: Feedback,
    /// The bits of a row that come from its head, and then those that come from the line.
    masks: Vec<u64>,
}

/// What x^m equals.
enum Feedback {
    /// For small fields whose limbs add cheaply: its multiples by every symbol, in so many limbs each.
    Multiples(Vec<u64>, usize),
    Symbols(Vec<Symbol>),
    /// For GF(2) and GF(3), whose rows are so short that each is moved whole.
    Row(Vec<u64>),
}

impl Multiples {
    /// `overflow` is a whole element, whose coefficients are zero from `terms` on.
    pub(super) fn new(base: &Field, degree: usize, overflow: &[u64], terms: usize) -> Self {
        let (packing, width) = (base.packing, overflow.len());
        if packing.bits() < 8 {
            return Self { degree, feedback: Feedback::Row(overflow.to_vec()), masks: Vec::new() };
        }
        let (feedback, head_symbols) =
            if packing.bits() == 8 || (base.order() < 256 && base.spec.polynomial.is_none()) {
                let (source, factors) =
                    (&overflow[..packing.width(terms)], Vec::from_iter(0..base.order().into()));
                let (width, coefficients, head) =
                    (source.len(), &factors[..], (terms * packing.bits()).div_ceil(64));
                let mut target = zeros(factors.len() * width);
                base.add_product(Product {
                    target: &mut target,
                    coefficients,
                    coefficient_width: 1,
                    source,
                    width,
                });
                let table = target.chunks(width).flat_map(|row| &row[..head]).copied().collect();
                (Feedback::Multiples(table, head), degree.min(64 * head / packing.bits()))
            } else {
                (Feedback::Symbols(bytemuck::cast_slice(overflow)[..terms].to_vec()), terms - 1)
            };
        let (mut masks, ones) = (zeros(2 * width), vec![u64::MAX; width]);
        packing.copy(&mut masks, 0, &ones, 0, head_symbols);
        packing.copy(&mut masks[width..], head_symbols, &ones, 0, degree - head_symbols);
        Self { degree, feedback, masks }
    }

    pub(super) fn footprint(&self) -> usize {
        size_of_val(&self.masks[..])
            + match &self.feedback {
                Feedback::Multiples(table, _) => 8 * table.capacity(),
                Feedback::Symbols(symbols) => size_of_val(&symbols[..]),
                Feedback::Row(overflow) => size_of_val(&overflow[..]),
            }
    }

    /// The first `count` rows: at most as many as `a` has room for symbols.
    pub(super) fn of(&self, base: &Field, a: &[u64], count: usize) -> Scratch {
        let (width, size) = (a.len(), base.packing.bits() / 8);
        let mut scratch = Scratch::new((count + 2) * width);
        let (rows, line) = scratch.split_at_mut(count * width);
        let line: &mut [u8] = bytemuck::cast_slice_mut(line);
        // Row i begins count − 1 − i symbols into the line.
        line[(count - 1) * size..][..8 * width].copy_from_slice(bytemuck::cast_slice(a));
        rows[..width].copy_from_slice(a);
        let p = u64::from(base.spec.characteristic);
        let add_modulo_p = |a: u64, b: u64| {
            const LANES: u64 = 0x0001_0001_0001_0001;
            a + b - p * (((a + b + (0x8000 - p) * LANES) >> 15) & LANES)
        };
        let all = (&mut *rows, &mut *line, count);
        match (&self.feedback, size) {
            (Feedback::Row(overflow), _) => {
                self.shift_whole_rows(base, rows, overflow);
                scratch.truncate(count * width);
                return scratch;
            }
            (Feedback::Multiples(table, 1), 1) => self.heads_by_rows(all, 1, (table, 1), BitXor::bitxor),
            (Feedback::Multiples(table, head), 1) => {
                self.heads_by_rows(all, 1, (table, *head), BitXor::bitxor)
            }
            (Feedback::Multiples(table, 1), _) => self.heads_by_rows(all, 2, (table, 1), add_modulo_p),
            (Feedback::Multiples(table, head), _) => self.heads_by_rows(all, 2, (table, *head), add_modulo_p),
            (Feedback::Symbols(overflow), _) => self.heads_by_columns(all, base, overflow),
        }
        base.kernel().vectorised(
            #[inline(always)]
            || match width % 4 {
                0 => self.merge::<4>(rows, line, count, size),
                2 => self.merge::<2>(rows, line, count, size),
                _ => self.merge::<1>(rows, line, count, size),
            },
        );
        scratch.truncate(count * width);
        scratch
    }

    /// Makes each row after the first from the one before it.
    fn shift_whole_rows(&self, base: &Field, rows: &mut [u64], overflow: &[u64]) {
        let width = overflow.len();
        for start in (width..rows.len()).step_by(width) {
            rows.copy_within(start - width..start, start);
            let row = &mut rows[start..start + width];
            let top = base.packing.get(row, self.degree - 1);
            base.packing.set(row, self.degree - 1, 0);
            base.packing.shift_up(row);
            base.add_scaled(row, top, overflow);
        }
    }

    /// Writes the heads to the rows and to the line, a column at a time: each coefficient of the
    /// overflow adds its multiple of all the symbols that fall off the top. Those are known for as
    /// many rows as it takes the feedback to reach the top itself.
    fn heads_by_columns(
        &self,
        (rows, line, count): (&mut [u64], &mut [u8], usize),
        base: &Field,
        overflow: &[Symbol],
    ) {
        let (rows, line): (&mut [Symbol], &mut [Symbol]) =
            (bytemuck::cast_slice_mut(rows), bytemuck::cast_slice_mut(line));
        let (length, mut end) = (2 * self.masks.len(), count - 1);
        line[..end].fill(0);
        while end > 0 {
            let start = end.saturating_sub(self.degree + 1 - overflow.len());
            let (low, tops) = line.split_at_mut(start + self.degree);
            for (column, &factor) in overflow.iter().enumerate() {
                let symbols = &mut low[start + column..end + column];
                base.add_scaled_symbols(symbols, factor, &tops[..end - start]);
                // The last column is final, so the line has it.
                if column + 1 < overflow.len() {
                    for (row, &symbol) in (count - end..).zip(symbols.iter().rev()) {
                        rows[row * length + column] = symbol;
                    }
                }
            }
            end = start;
        }
    }

    /// The same a row at a time, for heads of `head` limbs with symbols of `size` bytes.
    #[inline(always)]
    fn heads_by_rows(
        &self,
        (mut rows, line, count): (&mut [u64], &mut [u8], usize),
        size: usize,
        (multiples, head): (&[u64], usize),
        add: impl Fn(u64, u64) -> u64,
    ) {
        let (width, bits) = (self.masks.len() / 2, 8 * size);
        let mut first = rows[0];
        for start in (0..count - 1).rev() {
            let (previous, later) = rows.split_at_mut(width);
            let top = &line[(start + self.degree) * size..][..size];
            let top = top.iter().rev().fold(0, |top, &byte| top << 8 | usize::from(byte));
            let mut carry = first >> (64 - bits);
            first = add(first << bits, multiples[top * head]);
            later[0] = first;
            line[start * size..][..8].copy_from_slice(&first.to_le_bytes());
            for at in 1..head {
                later[at] = add(previous[at] << bits | carry, multiples[top * head + at]);
                carry = previous[at] >> (64 - bits);
                line[start * size + 8 * at..][..8].copy_from_slice(&later[at].to_le_bytes());
            }
            rows = later;
        }
    }

    /// Completes each row from its window, `LIMBS` at a time.
    #[inline(always)]
    fn merge<const LIMBS: usize>(&self, rows: &mut [u64], line: &[u8], count: usize, size: usize) {
        let width = self.masks.len() / 2;
        for column in (0..width).step_by(LIMBS) {
            let mask = |at: usize| -> [u64; LIMBS] { std::array::from_fn(|i| self.masks[at..][..LIMBS][i]) };
            let (from_head, from_line) = (mask(column), mask(width + column));
            for row in 0..count {
                let (at, start) = (row * width + column, (count - 1 - row) * size + 8 * column);
                let (limbs, window) =
                    (&mut rows[at..at + LIMBS], line[start..start + 8 * LIMBS].as_chunks().0);
                let merged: [u64; LIMBS] = std::array::from_fn(|i| {
                    limbs[i] & from_head[i] | u64::from_le_bytes(window[i]) & from_line[i]
                });
                limbs.copy_from_slice(&merged);
            }
        }
    }
}

#[cfg(test)]
#[test]
fn each_row_is_x_times_the_one_before_whatever_the_tail() {
    use crate::field::FieldSpec;
    use crate::kernel::Kernel;
    use crate::linalg::Random;
    let shapes = [(1, 1), (3, 3), (8, 8), (9, 9), (16, 5), (24, 17), (33, 4), (256, 20)];
    for (q, kernel) in [2, 3, 4, 5, 9, 256, 65_521]
        .into_iter()
        .flat_map(|q| Kernel::available().map(move |kernel| (q, kernel)))
    {
        let (base, mut random) =
            (Field::with_kernel(FieldSpec::new(q.into(), None).unwrap(), kernel), Random::new(0, 0));
        for (m, terms) in shapes {
            let (overflow, a) = (random.matrix(q, 1, terms).widened(m), random.matrix(q, 1, m));
            let rows = Multiples::new(&base, m, overflow.limbs(), terms).of(&base, a.limbs(), m);
            let mut expected = a.to_rows().remove(0);
            for row in rows.chunks(a.width()) {
                assert_eq!(row, base.packing.pack(&expected), "q = {q}, m = {m}, {kernel:?}");
                expected.insert(0, 0);
                let top = expected.pop().unwrap();
                (0..terms).for_each(|i| {
                    expected[i] = base.add(expected[i], base.multiply(top, overflow.get(0, i)))
                });
            }
        }
    }
}
