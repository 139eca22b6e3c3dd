//! Row operations over GF(2), 64 symbols a word. The compiler vectorises them for each instruction set.

use super::Product;
use super::lanes::Vectors;

#[inline(always)]
fn xor(target: &mut [u64], source: &[u64]) {
    target.iter_mut().zip(source).for_each(|(t, s)| *t ^= s);
}

pub(super) fn product(set: impl Vectors, product: &mut Product<'_>) {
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
fn product_of_width(product: &mut Product<'_>, width: usize) {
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

/// The most words in a row that [`eliminate`] takes.
pub(crate) const SHORT_BIT_ROWS: usize = 4;

pub(super) fn eliminate(set: impl Vectors, rows: &mut [u64], width: usize, leads: &mut Vec<(usize, usize)>) {
    set.run(
        #[inline(always)]
        || match width {
            1 => eliminate_of_width::<1>(rows.as_chunks_mut().0, leads),
            2 => eliminate_of_width::<2>(rows.as_chunks_mut().0, leads),
            3 => eliminate_of_width::<3>(rows.as_chunks_mut().0, leads),
            _ => eliminate_of_width::<SHORT_BIT_ROWS>(rows.as_chunks_mut().0, leads),
        },
    );
}

/// Short rows leave a vector mostly empty, so each lane takes a row of its own.
#[inline(always)]
fn eliminate_of_width<const WIDTH: usize>(rows: &mut [[u64; WIDTH]], leads: &mut Vec<(usize, usize)>) {
    const LANES: usize = 8;
    let in_lanes = |rows: &[[u64; WIDTH]]| {
        std::array::from_fn(|word| std::array::from_fn(|lane| rows.get(lane).map_or(0, |row| row[word])))
    };
    let mut groups: Vec<[[u64; LANES]; WIDTH]> = rows.chunks(LANES).map(in_lanes).collect();
    for index in 0..rows.len() {
        let pivot = groups[index / LANES].each_ref().map(|words| words[index % LANES]);
        let Some(word) = pivot.iter().position(|&word| word != 0) else { continue };
        let lead = pivot[word] & pivot[word].wrapping_neg();
        leads.push((64 * word + lead.trailing_zeros() as usize, index));
        for group in &mut groups {
            // Keeps the compiler from vectorising across groups, with gathers.
            let group = std::hint::black_box(group);
            let column = group[word];
            for (words, pivot) in group.iter_mut().zip(pivot) {
                for lane in 0..LANES {
                    words[lane] ^= if column[lane] & lead != 0 { pivot } else { 0 };
                }
            }
        }
        groups[index / LANES].iter_mut().zip(pivot).for_each(|(words, pivot)| words[index % LANES] = pivot);
    }
    for (index, row) in rows.iter_mut().enumerate() {
        *row = groups[index / LANES].each_ref().map(|words| words[index % LANES]);
    }
}
