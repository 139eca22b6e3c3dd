//! Some elements of GF(256^m) side by side, each a lane of the transform.

use super::transform::Transform;
use super::{bytes, bytes_mut};
use crate::kernel::{LINE_BYTES, LeafRows, Runs, ScaledRows, Scratch};

/// They are held either by their coefficients or by their values.
pub(super) struct Polynomials<'a> {
    transform: &'a Transform,
    /// A row for each point, the rows that reducing works in before the coefficients, and then a row for each power
    /// of x. The first and the last part end with room for a vector that spills.
    scratch: Scratch,
    pub(super) row_bytes: usize,
}

impl<'a> Polynomials<'a> {
    /// They hold anything until they are written.
    pub(super) fn new(transform: &'a Transform, count: usize) -> Self {
        let row_bytes = transform.row_bytes(count);
        let rows = transform.points + 2 * transform.rows() - transform.degree;
        let scratch = Scratch::new((rows * row_bytes + 2 * LINE_BYTES) / 8);
        Self { transform, scratch, row_bytes }
    }

    /// The values, and then the coefficients.
    pub(super) fn parts(&mut self) -> [&mut [u8]; 2] {
        let start = self.coefficients_start();
        bytes_mut(&mut self.scratch).split_at_mut(8 * start).into()
    }

    pub(super) fn values(&self) -> &[u8] {
        bytes(&self.scratch[..self.values_end()])
    }

    /// What `read` takes from the values at each point that products need.
    pub(super) fn at_points<T>(&self, read: impl Fn(&[u8]) -> T) -> Vec<T> {
        self.values()[..self.transform.weights.len() * self.row_bytes]
            .chunks_exact(self.row_bytes)
            .map(read)
            .collect()
    }

    /// Those of one lane, from the constant up.
    pub(super) fn coefficients(&self, lane: usize) -> impl Iterator<Item = u8> {
        let planes = bytes(&self.scratch[self.coefficients_start()..]).chunks_exact(self.row_bytes);
        planes.take(self.transform.degree).map(move |plane| plane[lane])
    }

    /// Makes the first lanes these elements, which have `width` limbs each.
    pub(super) fn write(&mut self, elements: &[u64], width: usize) {
        let (transform, target_stride) = (self.transform, self.row_bytes);
        let [_, target] = self.parts();
        transform.kernel().transpose_runs(&mut Runs {
            target,
            target_stride,
            source: bytes(elements),
            source_stride: 8 * width,
            count: elements.len() / width,
            run_bytes: transform.degree,
        });
    }

    /// The reverse, which leaves the elements' padding as it is.
    pub(super) fn read(&self, elements: &mut [u64], width: usize) {
        self.transform.kernel().transpose_runs(&mut Runs {
            run_bytes: elements.len() / width,
            target: bytes_mut(elements),
            target_stride: 8 * width,
            source: bytes(&self.scratch[self.coefficients_start()..]),
            source_stride: self.row_bytes,
            count: self.transform.degree,
        });
    }

    /// From the coefficients to the values.
    pub(super) fn evaluate(&mut self) {
        self.transform.evaluate(self.rows_from(self.coefficients_start()));
    }

    /// Multiplies the values at each point that products need by its own factor.
    pub(super) fn scale(&mut self, factors: &[u8]) {
        let (transform, row_bytes, [rows, _]) = (self.transform, self.row_bytes, self.parts());
        let mut scaled =
            ScaledRows { points: factors.len(), rows, row_bytes, factors, factor_stride: 1, terms: None };
        transform.kernel().scale_rows(transform.tables(), &mut scaled);
    }

    /// Multiplies the values by the transform's weights. Before a product is reduced, it or one of its factors
    /// must be weighted.
    pub(super) fn weigh(&mut self) {
        self.scale(&self.transform.weights);
    }

    /// From the weighted values of products to their coefficients, as [`Transform::reduce`] gives them.
    pub(super) fn reduce(&mut self) {
        self.transform.reduce(self.rows_from(self.values_end()));
    }

    fn values_end(&self) -> usize {
        (self.transform.points * self.row_bytes + LINE_BYTES) / 8
    }

    fn coefficients_start(&self) -> usize {
        self.values_end() + (self.transform.rows() - self.transform.degree) * self.row_bytes / 8
    }

    fn rows_from(&mut self, start: usize) -> LeafRows<'_> {
        let (width, (values, coefficients)) = (self.row_bytes / 8, self.scratch.split_at_mut(start));
        LeafRows { coefficients, width, values, stride: width }
    }
}
