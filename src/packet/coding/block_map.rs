//! A matrix over GF(q^m), applied to every block of some packets.

use super::Coder;
use super::transform::Transform;
use crate::field::{Extension, Field};
use crate::kernel::{ByteTables, CELL_LIMBS, CELLS, CellFactors, Row, Scratch};
use crate::linalg::Matrix;
use crate::packet::wire::{Geometry, bytes, bytes_mut};
use crate::work::checkpoint;

/// Planes are worked on in spans of one cell.
const SPAN_BYTES: usize = 8 * CELL_LIMBS;

/// A map from some packets' payloads to others', in the form that its field multiplies fastest.
pub(super) enum BlockMap {
    /// For each input, an element for each output.
    Elements(Vec<Vec<u64>>),
    /// For each [`CELLS`] inputs and each [`CELLS`] outputs, their elements' values at every point.
    Values(Vec<CellFactors>),
}

impl BlockMap {
    /// The map that multiplies input i by element j of `rows[i]`, and adds that to output j.
    pub(super) fn new(extension: &dyn Extension, transform: Option<&Transform>, rows: Vec<Vec<u64>>) -> Self {
        match Fourier::new(extension.base(), transform) {
            Some(fourier) => Self::Values(fourier.values_of(&rows, extension.width())),
            None => Self::Elements(rows),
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
        match (self, Fourier::new(extension.base(), transform)) {
            _ if outputs.is_empty() || inputs.is_empty() => {}
            (Self::Values(values), Some(fourier)) => fourier.add_image(values, geometry, outputs, inputs),
            (Self::Values(_), None) => unreachable!("only a transform makes values"),
            (Self::Elements(rows), _) => add_by_elements(extension, rows, geometry, outputs, inputs),
        }
    }

    pub(super) fn footprint(&self) -> usize {
        match self {
            Self::Elements(rows) => rows.iter().map(|row| size_of_val(&row[..])).sum(),
            Self::Values(values) => size_of_val(&values[..]),
        }
    }
}

impl Coder {
    pub(super) fn block_map(&self, rows: Vec<Vec<u64>>) -> BlockMap {
        BlockMap::new(self.extension(), self.transform.as_ref(), rows)
    }

    pub(super) fn add_image(
        &self,
        map: &BlockMap,
        geometry: Geometry,
        outputs: &mut [u64],
        inputs: &[&[u64]],
    ) {
        map.add_image(self.extension(), self.transform.as_ref(), geometry, outputs, inputs);
    }
}

fn add_by_elements(
    extension: &dyn Extension,
    rows: &[Vec<u64>],
    geometry: Geometry,
    outputs: &mut [u64],
    inputs: &[&[u64]],
) {
    let width = extension.width();
    for span in geometry.spans(SPAN_BYTES) {
        let as_elements = |packet: &&[u64]| geometry.planes(packet, &span).transposed();
        let inputs: Vec<Matrix> = inputs.iter().map(as_elements).collect();
        for (output, packet) in outputs.chunks_exact_mut(geometry.width()).enumerate() {
            checkpoint();
            let mut sum = Matrix::zero(geometry.order, inputs[0].rows(), geometry.m);
            for (row, input) in rows.iter().zip(&inputs) {
                extension.add_scaled(sum.limbs_mut(), &row[output * width..][..width], input.limbs());
            }
            geometry.add_planes(packet, &span, &sum.transposed());
        }
    }
}

/// A transform, and what runs it.
#[derive(Clone, Copy)]
struct Fourier<'a> {
    field: &'a Field,
    tables: &'a ByteTables,
    transform: &'a Transform,
}

/// Room for `count` rows, which hold anything until they are written.
fn scratch_rows(count: usize) -> Scratch {
    Scratch::new(count * CELLS * CELL_LIMBS)
}

fn cell(row: &mut Row, cell: usize) -> &mut [u8; SPAN_BYTES] {
    &mut bytes_mut(row).as_chunks_mut().0[cell]
}

impl<'a> Fourier<'a> {
    fn new(field: &'a Field, transform: Option<&'a Transform>) -> Option<Self> {
        Some(Self { field, tables: field.byte_tables()?, transform: transform? })
    }

    fn values_of(self, rows: &[Vec<u64>], width: usize) -> Vec<CellFactors> {
        const SQUARE: usize = CELLS * CELLS;
        let (points, m) = (self.transform.points, self.transform.points.div_ceil(2));
        let output_groups = rows.first().map_or(0, |row| (row.len() / width).div_ceil(CELLS));
        let squares = Vec::from_iter(
            rows.chunks(CELLS).flat_map(|inputs| (0..output_groups).map(move |group| (inputs, group))),
        );
        let (mut values, mut scratch) =
            (Vec::with_capacity(squares.len() * points), scratch_rows(self.transform.rows()));
        // Each element takes one byte of every row, so a transform evaluates many at once.
        for squares in squares.chunks(size_of::<Row>() / SQUARE) {
            checkpoint();
            let coefficients: &mut [Row] = scratch.as_chunks_mut().0;
            coefficients[..m].as_flattened_mut().fill(0);
            for (square, &(inputs, group)) in squares.iter().enumerate() {
                for (input, row) in inputs.iter().enumerate() {
                    for (output, element) in row.chunks(width).skip(group * CELLS).take(CELLS).enumerate() {
                        for (row, &symbol) in coefficients.iter_mut().zip(&bytes(element)[..m]) {
                            bytes_mut(row)[square * SQUARE + input * CELLS + output] = symbol;
                        }
                    }
                }
            }
            self.field.kernel().run_steps(self.tables, &self.transform.evaluation, coefficients);
            for square in 0..squares.len() {
                let factors = |row: &Row| bytemuck::cast_slice::<_, CellFactors>(row)[square];
                values.extend(coefficients[..points].iter().map(factors));
            }
        }
        values
    }

    /// The map and the inputs without those that are zero, as lost packets are, if that saves a transform.
    fn without_zero_inputs<'i>(
        self,
        values: &[CellFactors],
        inputs: &[&'i [u64]],
    ) -> Option<(Vec<CellFactors>, Vec<&'i [u64]>)> {
        let live =
            Vec::from_iter((0..inputs.len()).filter(|&input| inputs[input].iter().any(|&limb| limb != 0)));
        let (groups, fewer) = (inputs.len().div_ceil(CELLS), live.len().div_ceil(CELLS));
        (fewer < groups).then(|| {
            let of_a_group = values.len() / groups;
            let mut regrouped = vec![CellFactors::default(); fewer * of_a_group];
            for (place, &input) in live.iter().enumerate() {
                let (to, from) =
                    (&mut regrouped[place / CELLS * of_a_group..], &values[input / CELLS * of_a_group..]);
                to.iter_mut()
                    .zip(&from[..of_a_group])
                    .for_each(|(to, from)| to[place % CELLS] = from[input % CELLS]);
            }
            (regrouped, live.iter().map(|&input| inputs[input]).collect())
        })
    }

    fn add_image(self, values: &[CellFactors], geometry: Geometry, outputs: &mut [u64], inputs: &[&[u64]]) {
        let (kernel, Transform { points, evaluation, interpolation }) = (self.field.kernel(), self.transform);
        let (rows, group_limbs) = (self.transform.rows(), CELLS * geometry.width());
        let regrouped = self.without_zero_inputs(values, inputs);
        let (values, inputs) =
            regrouped.as_ref().map_or((values, inputs), |(values, inputs)| (values, inputs));
        let mut scratch = scratch_rows((1 + outputs.len().div_ceil(group_limbs)) * rows);
        let (work, all_sums) = scratch.as_chunks_mut().0.split_at_mut(rows);
        for span in geometry.spans(SPAN_BYTES) {
            let mut factors = values.chunks_exact(*points);
            all_sums.as_flattened_mut().fill(0);
            for group in inputs.chunks(CELLS) {
                checkpoint();
                kernel.vectorised(
                    #[inline(always)]
                    || {
                        for (place, packet) in group.iter().enumerate() {
                            for (row, start) in work.iter_mut().zip(geometry.plane_starts(&span)) {
                                read_span(cell(row, place), &bytes(packet)[start..]);
                            }
                        }
                    },
                );
                kernel.run_steps(self.tables, evaluation, work);
                for (sums, factors) in all_sums.chunks_exact_mut(rows).zip(&mut factors) {
                    kernel.add_at_points(self.tables, sums, factors, work);
                }
            }
            let mask = std::array::from_fn(|byte| if byte < span.len() { u8::MAX } else { 0 });
            for (sums, group) in all_sums.chunks_exact_mut(rows).zip(outputs.chunks_mut(group_limbs)) {
                kernel.run_steps(self.tables, interpolation, sums);
                kernel.vectorised(
                    #[inline(always)]
                    || {
                        for (place, packet) in group.chunks_exact_mut(geometry.width()).enumerate() {
                            for (row, start) in sums.iter_mut().zip(geometry.plane_starts(&span)) {
                                add_span(&mut bytes_mut(packet)[start..], cell(row, place), &mask);
                            }
                        }
                    },
                );
            }
        }
    }
}

/// Copies a whole cell where the packet has one, which is faster than an exact copy. What follows
/// a short span goes through the transform in lanes of its own, and [`add_span`] drops it.
#[inline(always)]
fn read_span(cell: &mut [u8; SPAN_BYTES], packet: &[u8]) {
    match packet.first_chunk() {
        Some(whole) => *cell = *whole,
        None => cell[..packet.len()].copy_from_slice(packet),
    }
}

#[inline(always)]
fn add_span(packet: &mut [u8], cell: &[u8; SPAN_BYTES], mask: &[u8; SPAN_BYTES]) {
    let add = |target: &mut [u8]| {
        target.iter_mut().zip(cell).zip(mask).for_each(|((sum, byte), mask)| *sum ^= byte & mask);
    };
    match packet.first_chunk_mut::<SPAN_BYTES>() {
        Some(whole) => add(whole),
        None => add(packet),
    }
}
