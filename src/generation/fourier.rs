//! A matrix over GF(q^m) applied to packets by evaluation: the transform of the inputs, a small matrix of
//! bytes at each point, and the way back for the outputs.

use std::ops::Range;

use super::combine::runs_of;
use super::groups::Groups;
use super::polynomials::Polynomials;
use super::transform::Transform;
use crate::field::{Extension, is_zero, zeros};
use crate::generation::{Geometry, bytes, bytes_mut};
use crate::kernel::{Kernel, LINE_BYTES, MOST_RUN_BYTES, SpanProducts, Spans, TILE_OUTPUTS, TileFactors};
use crate::linalg::Matrix;
use crate::work::{self, checkpoint};

/// A matrix's elements times Z, evaluated at the points of a transform and weighted.
pub(super) struct Values {
    /// For each point, each tile of outputs and each input: a limb that is its [`TileFactors`].
    factors: Vec<u64>,
    /// The room that each point has in `factors`.
    stride: usize,
}

impl Values {
    /// `rows` has, for each input, an element for each output. Over GF(256) all may have a common `scale`.
    pub(super) fn new(
        extension: &dyn Extension,
        transform: &Transform,
        rows: &Matrix,
        scale: Option<&[u64]>,
    ) -> Self {
        let elements = in_tiles(extension, rows);
        let width = transform.degree.div_ceil(8);
        let mut lanes = Polynomials::new(transform, elements.len() / width);
        lanes.write(&elements, width);
        drop(elements);
        // The transform multiplies them by Z, which is no element of GF(2^m).
        lanes.evaluate();
        match scale {
            Some(scale) => {
                lanes.scale(&weighted_values(transform, &extension.scaled(scale, &transform.z_squared)))
            }
            None => lanes.scale(&transform.weighted_z_squared),
        }
        checkpoint();
        lanes.reduce();
        lanes.evaluate();
        lanes.weigh();
        let stride = lanes.row_bytes / 8;
        Self {
            factors: bytemuck::cast_slice(lanes.values())[..transform.weights.len() * stride].to_vec(),
            stride,
        }
    }

    pub(super) fn footprint(&self) -> usize {
        size_of_val(&self.factors[..])
    }

    /// Adds the image of the `inputs`' payloads to the payloads of the packets in `outputs`.
    pub(super) fn add_image(
        &self,
        transform: &Transform,
        geometry: Geometry,
        outputs: &mut [u64],
        inputs: &[&[u64]],
    ) {
        let live = nonzero_inputs(transform.kernel(), inputs);
        let (runs, tiles) = (runs_of(&live), (outputs.len() / geometry.width()).div_ceil(TILE_OUTPUTS));
        match &runs[..] {
            [] => {}
            [run] => {
                let factors = Factors {
                    limbs: &self.factors[run.start..],
                    stride: self.stride,
                    tile_stride: inputs.len(),
                };
                factors.add_spans(transform, geometry, outputs, &inputs[run.clone()]);
            }
            _ => {
                let limbs = &self.of_some_inputs(tiles, inputs.len(), &runs);
                let factors = Factors { limbs, stride: tiles * live.len(), tile_stride: live.len() };
                factors.add_spans(
                    transform,
                    geometry,
                    outputs,
                    &Vec::from_iter(live.iter().map(|&at| inputs[at])),
                );
            }
        }
    }

    fn of_some_inputs(&self, tiles: usize, inputs: usize, kept: &[Range<usize>]) -> Vec<u64> {
        let kept_inputs: usize = kept.iter().map(Range::len).sum();
        let mut factors = Vec::with_capacity(self.factors.len() / inputs * kept_inputs);
        for of_a_point in self.factors.chunks_exact(self.stride) {
            for of_a_tile in of_a_point.chunks_exact(inputs).take(tiles) {
                kept.iter().for_each(|run| factors.extend_from_slice(&of_a_tile[run.clone()]));
            }
        }
        factors
    }
}

/// Their places. Lost packets are zero, and need no work.
fn nonzero_inputs(kernel: Kernel, inputs: &[&[u64]]) -> Vec<usize> {
    let mut places = Vec::with_capacity(inputs.len());
    kernel.vectorised(
        #[inline(always)]
        || {
            for (place, input) in inputs.iter().enumerate() {
                let (pieces, rest) = input.as_chunks::<16>();
                if pieces.iter().any(|piece| !is_zero(piece)) || !is_zero(rest) {
                    places.push(place);
                }
            }
        },
    );
    places
}

/// The factors of those inputs, with the room that each point has and that each of its tiles has.
struct Factors<'a> {
    limbs: &'a [u64],
    stride: usize,
    tile_stride: usize,
}

impl Factors<'_> {
    fn add_spans(&self, transform: &Transform, geometry: Geometry, outputs: &mut [u64], inputs: &[&[u64]]) {
        // Equal spans waste least, and can share their groups.
        let span_bytes = geometry.plane_bytes.div_ceil(geometry.plane_bytes.div_ceil(MOST_RUN_BYTES));
        let (input_count, output_count) = (inputs.len(), outputs.len() / geometry.width());
        let mut values = Groups::new(transform, input_count, span_bytes);
        let mut sums = Groups::new(transform, output_count, span_bytes);
        for span in geometry.spans(span_bytes) {
            checkpoint();
            work::count(|| {
                let for_transforms = (input_count + output_count) * transform.points.ilog2() as usize;
                transform.points
                    * span_bytes.max(LINE_BYTES / 2)
                    * (input_count * output_count + for_transforms)
            });
            values.evaluate(geometry, &span, inputs);
            let (input_stride, output_stride) = (values.stride_bytes, sums.stride_bytes);
            let mut products = SpanProducts {
                span_bytes,
                outputs: Spans {
                    bytes: bytes_mut(&mut sums.values),
                    starts: &sums.starts,
                    stride: output_stride,
                },
                inputs: Spans { bytes: bytes(&values.values), starts: &values.starts, stride: input_stride },
                factors: bytemuck::cast_slice::<_, TileFactors>(self.limbs),
                tile_stride: self.tile_stride,
                factor_stride: self.stride,
            };
            transform.kernel().span_products(transform.tables(), &mut products);
            sums.reduce_and_add(geometry, &span, outputs);
        }
    }
}

/// The elements in the order of [`Values::factors`], with a byte for each symbol.
fn in_tiles(extension: &dyn Extension, rows: &Matrix) -> Vec<u64> {
    let (m, width) = (extension.degree(), extension.width());
    let (tiles, tile_limbs) = (rows.width().div_ceil(TILE_OUTPUTS * width), TILE_OUTPUTS * m.div_ceil(8));
    let mut elements = zeros(tiles * rows.rows() * tile_limbs);
    for input in 0..rows.rows() {
        checkpoint();
        work::count(|| rows.width() / width * m * 4 * work::SCALAR_STEP);
        for (tile, part) in rows.row(input).chunks(TILE_OUTPUTS * width).enumerate() {
            let symbols = &mut elements[(tile * rows.rows() + input) * tile_limbs..];
            match extension.base().order() {
                2 => unpack_bits(symbols.chunks_exact_mut(m.div_ceil(8)), part.chunks_exact(width)),
                _ => symbols[..part.len()].copy_from_slice(part),
            }
        }
    }
    elements
}

fn unpack_bits<'a>(targets: impl Iterator<Item = &'a mut [u64]>, elements: impl Iterator<Item = &'a [u64]>) {
    for (symbols, element) in targets.zip(elements) {
        for (power, symbol) in bytes_mut(symbols).iter_mut().enumerate() {
            *symbol = (element[power / 64] >> (power % 64) & 1) as u8;
        }
    }
}

fn weighted_values(transform: &Transform, element: &[u64]) -> Vec<u8> {
    let mut lane = Polynomials::new(transform, 1);
    lane.write(element, element.len());
    lane.evaluate();
    lane.weigh();
    lane.at_points(|values| values[0])
}
