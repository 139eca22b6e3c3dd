//! A matrix over GF(q^m), applied to every block of some packets.

use super::PacketCodec;
use super::geometry::Geometry;
use crate::field::{Extension, Field, Product, Symbol};
use crate::linalg::{Matrix, Subspace};
use crate::work::checkpoint;

/// Planes are worked on in spans of one vector.
const SPAN_BYTES: usize = 64;

/// Multiplication in GF(256^m) by evaluation at 2m − 1 points of GF(256), and interpolation. A
/// product costs 2m − 1 operations instead of m², and all steps act on whole planes.
pub(super) struct Points {
    /// From m coefficients to the values at the points.
    evaluation: Matrix,
    /// From the values of a product to its m coefficients, reduced.
    interpolation: Matrix,
}

impl Points {
    /// `None` if the base field has too few points.
    pub(super) fn new(extension: &dyn Extension) -> Option<Self> {
        let (field, m) = (extension.base(), extension.degree());
        let (order, count) = (field.order(), 2 * m - 1);
        if order != 256 || count > 256 {
            return None;
        }
        let mut powers = Matrix::unit_rows(order, m, m);
        let high = extension.scaled(powers.row(m - 1), &powers.words()[powers.width()..]);
        powers.append(&Matrix::from_words(order, m, high));
        // Row i says x^i = Σ_t t^i · L_t(x); solving gives the Lagrange polynomials L_t, reduced.
        let mut system = Matrix::zero(order, count, count + m);
        for point in 0..count {
            (0..count).fold(1, |power, row| {
                system.set(row, point, power);
                field.multiply(power, point as Symbol)
            });
        }
        let evaluation = system.select_range(0..count).transposed().select_range(0..m);
        system.place(0, std::slice::from_ref(&(count..count + m)), &powers);
        let interpolation = Subspace::span(field, system).basis().select_range(count..count + m).transposed();
        Some(Self { evaluation, interpolation })
    }

    pub(super) fn footprint(&self) -> usize {
        size_of_val(self.evaluation.words()) + size_of_val(self.interpolation.words())
    }
}

pub(super) struct BlockMap {
    /// For each output, an element for each input.
    rows: Vec<Vec<u64>>,
    /// With [`Points`]: the matrix's values at the first point, then at the second, and so on.
    values: Vec<u64>,
}

impl BlockMap {
    pub(super) fn new(extension: &dyn Extension, points: Option<&Points>, rows: Vec<Vec<u64>>) -> Self {
        let mut values = Vec::new();
        if let (Some(points), Some(first)) = (points, rows.first()) {
            // Zero elements pad each row to whole words of values.
            let padded = (first.len() / extension.width()).next_multiple_of(8) * extension.width();
            let mut elements = vec![0; rows.len() * padded];
            elements
                .chunks_mut(padded)
                .zip(&rows)
                .for_each(|(slot, row)| slot[..row.len()].copy_from_slice(row));
            let elements = Matrix::from_words(extension.base().order(), extension.degree(), elements);
            values = points.evaluation.times(extension.base(), &elements.transposed()).into_words();
        }
        Self { rows, values }
    }

    pub(super) fn rows(&self) -> &[Vec<u64>] {
        &self.rows
    }

    pub(super) fn footprint(&self) -> usize {
        8 * (self.values.len() + self.rows.iter().map(Vec::capacity).sum::<usize>())
    }

    fn add_by_points(
        &self,
        field: &Field,
        points: &Points,
        geometry: Geometry,
        target: &mut [u64],
        source: &[u64],
    ) {
        /// Points are taken a few at a time, so that their values stay in the first-level cache.
        const POINTS_AT_ONCE: usize = 8;
        let packet_width = geometry.width();
        let (inputs, outputs, count) =
            (source.len() / packet_width, self.rows.len(), points.evaluation.rows());
        let multiply = |target: &mut [u64], coefficients: &[u64], source: &[u64], width: usize| {
            target.fill(0);
            let coefficient_width = (source.len() / width).div_ceil(8);
            field.add_product(Product { target, coefficients, coefficient_width, source, width });
        };
        // Each buffer is a row for each plane or point, holding a span of every packet.
        let widest = geometry.plane_bytes.min(SPAN_BYTES).div_ceil(8);
        let sizes = [geometry.m * inputs.max(outputs), POINTS_AT_ONCE * inputs, count * outputs];
        let [mut planes, mut values, mut products] = sizes.map(|rows| vec![0; rows * widest]);
        for span in geometry.spans(SPAN_BYTES) {
            checkpoint();
            let width = span.len().div_ceil(8);
            let (wide_in, wide_out) = (inputs * width, outputs * width);
            for (input, packet) in source.chunks_exact(packet_width).enumerate() {
                geometry.gather(packet, &span, &mut planes[input * width..], wide_in);
            }
            let products = &mut products[..count * wide_out];
            let mut matrices = self.values.chunks(outputs * inputs.div_ceil(8));
            let evaluations = points.evaluation.words().chunks(POINTS_AT_ONCE * points.evaluation.width());
            for (products, evaluation) in products.chunks_mut(POINTS_AT_ONCE * wide_out).zip(evaluations) {
                let values = &mut values[..products.len() / wide_out * wide_in];
                multiply(values, evaluation, &planes[..geometry.m * wide_in], wide_in);
                for ((product, values), matrix) in
                    products.chunks_mut(wide_out).zip(values.chunks(wide_in)).zip(&mut matrices)
                {
                    multiply(product, matrix, values, width);
                }
            }
            multiply(&mut planes[..geometry.m * wide_out], points.interpolation.words(), products, wide_out);
            for (output, packet) in target.chunks_exact_mut(packet_width).enumerate() {
                geometry.scatter(packet, &span, &planes[output * width..], wide_out);
            }
        }
    }

    fn add_by_elements(
        &self,
        extension: &dyn Extension,
        geometry: Geometry,
        target: &mut [u64],
        source: &[u64],
    ) {
        for span in geometry.spans(SPAN_BYTES) {
            let as_elements = |packet| geometry.planes(packet, &span).transposed();
            let inputs: Vec<Matrix> = source.chunks_exact(geometry.width()).map(as_elements).collect();
            for (packet, row) in target.chunks_exact_mut(geometry.width()).zip(&self.rows) {
                checkpoint();
                let mut sum = Matrix::zero(geometry.order, inputs[0].rows(), geometry.m);
                for (factor, input) in row.chunks_exact(extension.width()).zip(&inputs) {
                    extension.add_scaled(sum.words_mut(), factor, input.words());
                }
                let planes = sum.transposed();
                geometry.scatter(packet, &span, planes.words(), planes.width());
            }
        }
    }
}

impl PacketCodec {
    /// Adds the image of the `source` packets' payloads to the `target` packets' payloads.
    pub(super) fn add_image(&self, map: &BlockMap, geometry: Geometry, target: &mut [u64], source: &[u64]) {
        match &self.points {
            _ if map.rows.is_empty() => {}
            Some(points) => map.add_by_points(self.field(), points, geometry, target, source),
            None => map.add_by_elements(self.extension(), geometry, target, source),
        }
    }
}
