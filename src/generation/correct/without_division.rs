//! Gauss–Jordan elimination over GF(256^m) with the transform, in which each entry of the matrix is one lane.
//!
//! The matrix is held as N/d. Take a square block B of N, of one row or two, for the pivot. Let C be its columns
//! and R its rows, each with B + d·I in the place of B. The exchange then gives N'/d' with
//!
//! ```text
//! d' = det(B)·d,   N' = det(B)·N + C·(adj(B)·R).
//! ```
//!
//! So only the last denominator is inverted. All entries are reduced after each step, which is why two rows at a
//! time cost less, although adj(B)·R must then be reduced too. Reducing divides N' and d' alike by the
//! transform's Z, which cancels.

use super::elimination::{Elimination, ScaledMatrix};
use crate::field::Extension;
use crate::generation::bytes_mut;
use crate::generation::polynomials::Polynomials;
use crate::generation::transform::Transform;
use crate::kernel::{Matrices, ScaledRows, ThinProducts};
use crate::linalg::Matrix;
use crate::work;

/// A matrix of fractions with one denominator.
pub(super) struct Fractions<'a> {
    field: &'a dyn Extension,
    transform: &'a Transform,
    /// N, row after row, and then d.
    entries: Polynomials<'a>,
    matrix: Matrix,
    columns: usize,
}

impl<'a> Fractions<'a> {
    /// The rows of `matrix` are vectors over the `field`.
    pub(super) fn new(field: &'a dyn Extension, transform: &'a Transform, matrix: Matrix) -> Self {
        let (columns, count) = (matrix.width() / field.width(), matrix.limbs().len() / field.width());
        let mut entries = Polynomials::new(transform, count + 1);
        entries.write(matrix.limbs(), field.width());
        let (row_bytes, [_, planes]) = (entries.row_bytes, entries.parts());
        (0..field.degree()).for_each(|power| planes[power * row_bytes + count] = u8::from(power == 0));
        Self { field, transform, entries, matrix, columns }
    }

    /// Its lane.
    fn denominator(&self) -> usize {
        self.matrix.rows() * self.columns
    }

    fn evaluate(&mut self) {
        /// Narrower rows cost as much.
        const FEWEST_LANES: usize = 32;
        let (points, lanes) = (self.transform.points, self.denominator() + 2 * self.columns + FEWEST_LANES);
        work::count(|| points * lanes * (points.ilog2() as usize + 2));
        self.entries.evaluate();
    }

    /// adj(B)·R and then det(B), reduced, for a B whose entries have these lanes.
    fn adjusted_rows(&self, row: usize, [[a, b], [c, e]]: [[usize; 2]; 2]) -> Polynomials<'a> {
        let (tables, columns, denominator) = (self.transform.tables(), self.columns, self.denominator());
        let (stride, values) = (self.entries.row_bytes, self.entries.values());
        let mut adjugates = vec![[0; 4]; self.transform.weights.len()];
        // One check here spares five at each point.
        assert!([a, b, c, e, denominator].iter().all(|&lane| lane < stride));
        for (adjugate, at) in adjugates.iter_mut().zip(values.chunks_exact(stride)) {
            // The diagonal has gained d.
            *adjugate = [at[e] ^ at[denominator], at[b], at[c], at[a] ^ at[denominator]];
        }
        let mut adjusted = Polynomials::new(self.transform, 2 * columns + 1);
        let (stride, [values, _]) = (adjusted.row_bytes, adjusted.parts());
        let mut products = ThinProducts {
            points: self.transform.weights.len(),
            rows: 2,
            target: Matrices { bytes: values, stride, columns },
            left: Matrices { bytes: adjugates.as_flattened(), stride: 4, columns: 2 },
            left_columns: [0, 1],
            right: Matrices {
                bytes: &self.entries.values()[row * columns..],
                stride: self.entries.row_bytes,
                columns,
            },
        };
        self.transform.kernel().thin_products(tables, &mut products);
        for (values, &[e, b, c, a]) in values.chunks_exact_mut(stride).zip(&adjugates) {
            values[2 * columns] = tables.multiply(a, e) ^ tables.multiply(b, c);
        }
        adjusted.weigh();
        adjusted.reduce();
        adjusted
    }

    /// From the values of N + d·I to the coefficients of N' + d'·I. `adjusted` has the weighted values of
    /// adj(B)·R, unless that is just the `row`. The `determinants` are weighted just if it is given.
    fn update<const RANK: usize>(
        &mut self,
        row: usize,
        pivots: [usize; RANK],
        adjusted: Option<&Polynomials<'_>>,
        (determinants, factor_stride): (&[u8], usize),
    ) {
        let Self { transform, columns, .. } = *self;
        let (rows, stride) = (self.matrix.rows(), self.entries.row_bytes);
        // The coefficients' room is free until the products are reduced.
        let [values, products] = self.entries.parts();
        let mut thin = ThinProducts {
            points: transform.weights.len(),
            rows,
            target: Matrices { bytes: products, stride, columns },
            left: Matrices { bytes: values, stride, columns },
            left_columns: pivots,
            right: match adjusted {
                Some(adjusted) => Matrices { bytes: adjusted.values(), stride: adjusted.row_bytes, columns },
                None => Matrices { bytes: &values[row * columns..], stride, columns },
            },
        };
        transform.kernel().thin_products(transform.tables(), &mut thin);
        (0..transform.weights.len()).for_each(|point| products[point * stride + rows * columns] = 0);
        let mut scaled = ScaledRows {
            points: transform.weights.len(),
            rows: values,
            row_bytes: stride,
            factors: determinants,
            factor_stride,
            terms: Some(products),
        };
        transform.kernel().scale_rows(transform.tables(), &mut scaled);
        if adjusted.is_none() {
            self.entries.weigh();
        }
        self.entries.reduce();
    }

    /// Adds d to the coefficients in these lanes.
    fn add_denominator<const RANK: usize>(&mut self, lanes: [usize; RANK]) {
        let (denominator, row_bytes) = (self.denominator(), self.entries.row_bytes);
        let [_, planes] = self.entries.parts();
        for plane in planes.chunks_exact_mut(row_bytes).take(self.field.degree()) {
            lanes.into_iter().for_each(|lane| plane[lane] ^= plane[denominator]);
        }
    }
}

impl Elimination for Fractions<'_> {
    fn is_zero(&self, row: usize, column: usize) -> bool {
        self.entries.coefficients(row * self.columns + column).all(|coefficient| coefficient == 0)
    }

    fn exchange(&mut self, row: usize, column: usize) {
        let (pivot, denominator) = (row * self.columns + column, self.denominator());
        self.add_denominator([pivot]);
        self.evaluate();
        let determinants = self.entries.at_points(|values| values[pivot] ^ values[denominator]);
        self.update(row, [column], None, (&determinants, 1));
        self.add_denominator([pivot]);
    }

    fn exchange_two(&mut self, row: usize, columns: [usize; 2]) -> bool {
        let block = [row, row + 1].map(|row| columns.map(|column| row * self.columns + column));
        let (diagonal, determinant) = ([block[0][0], block[1][1]], 2 * self.columns);
        self.add_denominator(diagonal);
        self.evaluate();
        let mut adjusted = self.adjusted_rows(row, block);
        let is_regular = adjusted.coefficients(determinant).any(|coefficient| coefficient != 0);
        if is_regular {
            adjusted.evaluate();
            adjusted.weigh();
            let determinants = (&adjusted.values()[determinant..], adjusted.row_bytes);
            self.update(row, columns, Some(&adjusted), determinants);
        } else {
            self.entries.weigh();
            self.entries.reduce();
        }
        self.add_denominator(diagonal);
        is_regular
    }

    fn finish(mut self) -> ScaledMatrix {
        let mut denominator = vec![0; self.field.width()];
        let coefficients = self.entries.coefficients(self.denominator());
        bytes_mut(&mut denominator).iter_mut().zip(coefficients).for_each(|(new, old)| *new = old);
        self.entries.read(self.matrix.limbs_mut(), self.field.width());
        ScaledMatrix { rows: self.matrix, scale: Some(self.field.invert(&denominator)) }
    }
}
