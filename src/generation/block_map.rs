//! A matrix over GF(q^m), applied to every block of some packets.

use std::borrow::Cow;

use super::Coder;
use super::bit_matrix::{self, BitMatrix};
use super::fourier::Values;
use super::order::{to_blocks, to_planes};
use super::transform::Transform;
use crate::field::Extension;
use crate::generation::{Arrangement, Geometry, bytes, bytes_mut};
use crate::linalg::Matrix;
use crate::work::checkpoint;

/// A map from some packets' payloads to others', in the form that its field multiplies fastest.
pub(super) enum BlockMap {
    /// For each input, an element for each output.
    Elements(Matrix),
    Values(Values),
    Bits(BitMatrix),
}

impl BlockMap {
    /// The map that multiplies input i by element j of row i, and adds that to output j. Over GF(256) the
    /// elements may have a common `scale`.
    pub(super) fn new(
        extension: &dyn Extension,
        transform: Option<&Transform>,
        rows: Cow<'_, Matrix>,
        scale: Option<&[u64]>,
    ) -> Self {
        match (transform, scale) {
            (Some(transform), _) => Self::Values(Values::new(extension, transform, &rows, scale)),
            (None, Some(scale)) => Self::Elements(Matrix::from_limbs(
                rows.order(),
                rows.columns(),
                extension.scaled(scale, rows.limbs()),
            )),
            (None, None) => Self::Elements(rows.into_owned()),
        }
    }

    /// The same for a map that is used so often that the time to make it does not count.
    pub(super) fn lasting(
        extension: &dyn Extension,
        transform: Option<&Transform>,
        rows: Cow<'_, Matrix>,
    ) -> Self {
        if extension.base().order() == 2 && extension.degree() <= bit_matrix::MOST_DEGREE {
            Self::Bits(BitMatrix::new(extension, &rows))
        } else {
            Self::new(extension, transform, rows, None)
        }
    }

    /// Adds the image of the `inputs`' payloads to the payloads of the packets in `outputs`.
    pub(super) fn add_image(
        &self,
        extension: &dyn Extension,
        transform: Option<&Transform>,
        geometry: Geometry,
        outputs: &mut [u64],
        inputs: &[&[u64]],
    ) {
        match (self, transform) {
            _ if outputs.is_empty() || inputs.is_empty() => {}
            (Self::Values(values), Some(transform)) => values.add_image(transform, geometry, outputs, inputs),
            (Self::Values(_), None) => unreachable!("only a transform makes values"),
            (Self::Bits(bits), _) => bits.add_image(geometry, outputs, inputs),
            (Self::Elements(rows), _) => add_by_elements(extension, rows, geometry, outputs, inputs),
        }
    }

    pub(super) fn footprint(&self) -> usize {
        match self {
            Self::Elements(rows) => size_of_val(rows.limbs()),
            Self::Values(values) => values.footprint(),
            Self::Bits(bits) => bits.footprint(),
        }
    }
}

/// With its padding, as it lies in a row of a matrix over GF(q).
pub(super) fn symbols_in_an_element(extension: &dyn Extension) -> usize {
    64 * extension.width() / extension.base().packing.bits()
}

impl Coder {
    /// The matrix whose rows are these vectors over GF(q^m), each of `length` elements.
    pub(super) fn vectors(&self, length: usize, limbs: Vec<u64>) -> Matrix {
        Matrix::from_limbs(self.field().order(), length * symbols_in_an_element(self.extension()), limbs)
    }

    pub(super) fn block_map(&self, rows: Cow<'_, Matrix>, scale: Option<&[u64]>) -> BlockMap {
        BlockMap::new(self.extension(), self.transform.as_ref(), rows, scale)
    }

    pub(super) fn add_image(
        &self,
        map: &BlockMap,
        geometry: Geometry,
        outputs: &mut [u64],
        inputs: &[&[u64]],
    ) {
        let reads_blocks = geometry.order == 256 && matches!(map, BlockMap::Values(_));
        if reads_blocks || geometry.arrangement == Arrangement::PlaneAfterPlane {
            return map.add_image(self.extension(), self.transform.as_ref(), geometry, outputs, inputs);
        }
        let (kernel, payload) = (self.field().kernel(), geometry.payload());
        let planes = Geometry { arrangement: Arrangement::PlaneAfterPlane, ..geometry };
        let mut terms = planes.zero_packets(inputs.len());
        for (row, input) in inputs.iter().enumerate() {
            let target = &mut bytes_mut(terms.row_mut(row))[payload.clone()];
            to_planes(kernel, geometry, target, &bytes(input)[payload.clone()]);
        }
        let mut sums = planes.zero_packets(outputs.len() / geometry.width());
        self.add_image(map, planes, sums.limbs_mut(), &Vec::from_iter(terms.limbs().chunks(planes.width())));
        let mut sum = vec![0; payload.len()];
        for (row, output) in outputs.chunks_exact_mut(geometry.width()).enumerate() {
            to_blocks(kernel, geometry, &mut sum, &bytes(sums.row(row))[payload.clone()]);
            bytes_mut(output)[payload.clone()].iter_mut().zip(&sum).for_each(|(old, byte)| *old ^= byte);
        }
    }
}

fn add_by_elements(
    extension: &dyn Extension,
    rows: &Matrix,
    geometry: Geometry,
    outputs: &mut [u64],
    inputs: &[&[u64]],
) {
    /// So much of each plane stays in the cache.
    const SPAN_BYTES: usize = 64;
    let width = extension.width();
    for span in geometry.spans(SPAN_BYTES) {
        let as_elements = |packet: &&[u64]| geometry.planes(packet, &span).transposed();
        let inputs: Vec<Matrix> = inputs.iter().map(as_elements).collect();
        for (output, packet) in outputs.chunks_exact_mut(geometry.width()).enumerate() {
            checkpoint();
            let mut sum = Matrix::zero(geometry.order, inputs[0].rows(), geometry.m);
            for (row, input) in inputs.iter().enumerate() {
                extension.add_scaled(
                    sum.limbs_mut(),
                    &rows.row(row)[output * width..][..width],
                    input.limbs(),
                );
            }
            geometry.add_planes(packet, &span, &sum.transposed());
        }
    }
}
