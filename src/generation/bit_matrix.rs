//! A matrix over GF(2^m) applied to packets as a matrix of bits, cut into squares of 8 × 8.
//!
//! Eight planes become one row of bytes, with a byte for each block. A square is then a linear map of such a byte,
//! which costs the kernels the same as a product in GF(256).

use std::ops::Range;

use crate::field::Extension;
use crate::generation::{Geometry, bytes, bytes_mut};
use crate::kernel::{BitRows, Kernel, LINE_BYTES, MOST_RUN_BYTES, MapTable, Runs, Scratch, Spans, Strides};
use crate::linalg::Matrix;
use crate::work::checkpoint;

/// An element takes (m/8)² squares. Above this degree, the transform's products are fewer.
pub(super) const MOST_DEGREE: usize = 32;

pub(super) struct BitMatrix {
    kernel: Kernel,
    /// For each row of the inputs, and each row of the outputs.
    squares: MapTable,
}

/// One span of some packets, as rows of bytes.
struct ByteRows {
    /// It ends with room for a vector that spills.
    scratch: Scratch,
    starts: Vec<u32>,
    stride: usize,
}

impl ByteRows {
    fn new(geometry: Geometry, packets: usize, span_bytes: usize) -> Self {
        // Rows that are an odd number of lines apart do not compete for the same places in the cache.
        let stride = (8 * span_bytes).next_multiple_of(LINE_BYTES) | LINE_BYTES;
        let rows = packets * geometry.m.div_ceil(8);
        let starts = Vec::from_iter((0..rows).map(|row| (row * stride) as u32));
        Self { scratch: Scratch::new((rows * stride + LINE_BYTES) / 8), starts, stride }
    }

    /// A row is eight runs of a span's length: one for each of the blocks that share a plane's byte.
    fn strides(&self, span: &Range<usize>) -> Strides {
        Strides { row: span.len(), group: self.stride }
    }
}

impl BitMatrix {
    /// `rows` has, for each input, an element for each output.
    pub(super) fn new(extension: &dyn Extension, rows: &Matrix) -> Self {
        let (m, width) = (extension.degree(), extension.width());
        let (powers_of_x, parts) = (Matrix::unit_rows(2, m, m), m.div_ceil(8));
        let output_rows = rows.width() / width * parts;
        // For each row of the inputs and each of its eight bits: what it adds to each row of the outputs.
        let mut images = vec![[const { Vec::new() }; 8]; rows.rows() * parts];
        for input in 0..rows.rows() {
            checkpoint();
            for plane in 0..m {
                let products = extension.scaled(powers_of_x.row(plane), rows.row(input));
                let image = products.chunks_exact(width).flat_map(|product| &bytes(product)[..parts]);
                images[input * parts + plane / 8][plane % 8] = image.copied().collect();
            }
        }
        // Planes past the last have no image.
        let square = |input: usize, output: usize| {
            images[input].each_ref().map(|image| *image.get(output).unwrap_or(&0))
        };
        let squares = MapTable::new(images.len(), output_rows, square);
        Self { kernel: extension.base().kernel(), squares }
    }

    pub(super) fn footprint(&self) -> usize {
        self.squares.footprint()
    }

    /// Adds the image of the `inputs`' payloads to the payloads of the packets in `outputs`.
    pub(super) fn add_image(&self, geometry: Geometry, outputs: &mut [u64], inputs: &[&[u64]]) {
        let span_bytes = geometry.plane_bytes.min(MOST_RUN_BYTES);
        let mut terms = ByteRows::new(geometry, inputs.len(), span_bytes);
        let mut sums = ByteRows::new(geometry, outputs.len() / geometry.width(), span_bytes);
        for span in geometry.spans(span_bytes) {
            checkpoint();
            self.read(geometry, &span, inputs, &mut terms);
            self.kernel.span_maps(
                &self.squares,
                8 * span.len(),
                Spans { bytes: bytes_mut(&mut sums.scratch), starts: &sums.starts, stride: 0 },
                Spans { bytes: bytes(&terms.scratch), starts: &terms.starts, stride: 0 },
            );
            self.add(geometry, &span, &sums, outputs);
        }
    }

    /// What is read in the place of planes past the last has no image.
    fn read(&self, geometry: Geometry, span: &Range<usize>, packets: &[&[u64]], rows: &mut ByteRows) {
        let (groups, target_strides) = (geometry.m.div_ceil(8), rows.strides(span));
        for (place, packet) in packets.iter().enumerate() {
            self.kernel.transpose_bit_rows(&mut BitRows {
                target: &mut bytes_mut(&mut rows.scratch)[place * groups * rows.stride..],
                target_strides,
                source: &bytes(packet)[geometry.header_bytes() + span.start..],
                source_strides: Strides::even(geometry.plane_bytes),
                groups,
                row_bytes: span.len(),
            });
        }
    }

    fn add(&self, geometry: Geometry, span: &Range<usize>, rows: &ByteRows, packets: &mut [u64]) {
        let (groups, mut planes) = (geometry.m.div_ceil(8), Scratch::new(MOST_DEGREE * MOST_RUN_BYTES / 8));
        for (place, packet) in packets.chunks_exact_mut(geometry.width()).enumerate() {
            self.kernel.transpose_bit_rows(&mut BitRows {
                target: bytes_mut(&mut planes),
                target_strides: Strides::even(MOST_RUN_BYTES),
                source: &bytes(&rows.scratch)[place * groups * rows.stride..],
                source_strides: rows.strides(span),
                groups,
                row_bytes: span.len(),
            });
            self.kernel.add_runs(Runs {
                target: &mut bytes_mut(packet)[geometry.header_bytes() + span.start..],
                target_stride: geometry.plane_bytes,
                source: bytes(&planes),
                source_stride: MOST_RUN_BYTES,
                count: geometry.m,
                run_bytes: span.len(),
            });
        }
    }
}
