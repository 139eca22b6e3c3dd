//! Row operations over GF(2), 64 symbols a word. The compiler vectorises them for each instruction set.

use super::Product;
use super::lanes::Vectors;

#[inline(always)]
fn xor(target: &mut [u64], source: &[u64]) {
    target.iter_mut().zip(source).for_each(|(t, s)| *t ^= s);
}

pub(super) fn product(set: impl Vectors, product: Product<'_>) {
    set.run(
        #[inline(always)]
        || match product.width {
            1 => product_of_width(product, 1),
            2 => product_of_width(product, 2),
            3 => product_of_width(product, 3),
            width => product_of_width(product, width),
        },
    );
}

#[inline(always)]
fn product_of_width(product: Product<'_>, width: usize) {
    for (index, target) in product.target.chunks_exact_mut(width).enumerate() {
        let coefficients = &product.coefficients[index * product.coefficient_width..];
        for (&word, rows) in coefficients.iter().zip(product.source.chunks(64 * width)) {
            let mut ones = word & (u64::MAX >> (64 - rows.len() / width));
            while ones != 0 {
                xor(target, &rows[ones.trailing_zeros() as usize * width..][..width]);
                ones &= ones - 1;
            }
        }
    }
}

pub(super) fn clear_column(set: impl Vectors, rows: &mut [u64], column: usize, pivot: &[u64]) {
    let (word, bit) = (column / 64, column % 64);
    set.run(
        #[inline(always)]
        || match (pivot, word) {
            (&[a], _) => clear_short(rows, 0, bit, [a]),
            (&[a, b], 0) => clear_short(rows, 0, bit, [a, b]),
            (&[a, b], _) => clear_short(rows, 1, bit, [a, b]),
            (&[a, b, c], 0) => clear_short(rows, 0, bit, [a, b, c]),
            (&[a, b, c], _) => clear_short(rows, word, bit, [a, b, c]),
            _ => {
                for row in rows.chunks_exact_mut(pivot.len()).filter(|row| (row[word] >> bit) & 1 == 1) {
                    xor(&mut row[word..], &pivot[word..]);
                }
            }
        },
    );
}

/// For short rows a mask costs less than a branch that is wrong half of the time.
#[inline(always)]
fn clear_short<const WIDTH: usize>(rows: &mut [u64], word: usize, bit: usize, pivot: [u64; WIDTH]) {
    for row in rows.as_chunks_mut::<WIDTH>().0 {
        let mask = ((row[word] >> bit) & 1).wrapping_neg();
        for i in 0..WIDTH {
            row[i] ^= pivot[i] & mask;
        }
    }
}
