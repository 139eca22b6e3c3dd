//! One span of some packets' planes on its way through a transform, and back.

use std::ops::Range;

use smallvec::SmallVec;

use super::transform::Transform;
use crate::generation::{Arrangement, Geometry, bytes, bytes_mut};
use crate::kernel::{Kernel, LINE_BYTES, LeafRows, Runs, Scratch};
use crate::work::checkpoint;

/// With rows of at most this length, the coefficients of a transform for m = 32 stay in the first-level cache.
const MOST_ROW_BYTES: usize = 320;

/// The packets in groups that go through a transform together. A group has a row for each plane or point,
/// in which its packets' spans lie side by side.
pub(super) struct Groups<'a> {
    transform: &'a Transform,
    /// A row for each point, with the groups side by side, and then room for a vector that spills.
    pub(super) values: Scratch,
    /// From one such row to the next.
    pub(super) stride_bytes: usize,
    /// Where each packet lies in the first of them.
    pub(super) starts: SmallVec<[u32; 32]>,
    /// The rows of one group at a time.
    coefficients: Scratch,
    /// Those of a full group. The last may have fewer packets, and shorter rows.
    row_bytes: usize,
    span_bytes: usize,
    packets_in_a_group: usize,
}

impl<'a> Groups<'a> {
    pub(super) fn new(transform: &'a Transform, packets: usize, span_bytes: usize) -> Self {
        let row_bytes_of = |packets: usize| transform.row_bytes(packets * span_bytes);
        let all_bytes = |&size: &usize| {
            let full_groups = (packets - 1) / size;
            full_groups * row_bytes_of(size) + row_bytes_of(packets - full_groups * size)
        };
        // The size that leaves the fewest lanes empty.
        let largest = packets.min(MOST_ROW_BYTES / span_bytes);
        let packets_in_a_group = (largest.div_ceil(2)..=largest).rev().min_by_key(all_bytes).unwrap_or(1);
        let (groups, row_bytes) = (packets.div_ceil(packets_in_a_group), row_bytes_of(packets_in_a_group));
        // Rows that are an odd number of lines apart do not compete for the same places in the cache.
        let stride_bytes = all_bytes(&packets_in_a_group).next_multiple_of(LINE_BYTES) | LINE_BYTES;
        let mut starts = SmallVec::new();
        for group in 0..groups {
            starts
                .extend((0..packets_in_a_group).map(|place| (group * row_bytes + place * span_bytes) as u32));
        }
        starts.truncate(packets);
        Self {
            transform,
            values: Scratch::new((transform.points * stride_bytes + LINE_BYTES) / 8),
            stride_bytes,
            starts,
            coefficients: Scratch::new(transform.rows() * row_bytes / 8),
            row_bytes,
            span_bytes,
            packets_in_a_group,
        }
    }

    /// Makes the rows the values of this span of the packets. What lies between the spans goes through the
    /// transform in lanes of its own.
    pub(super) fn evaluate(&mut self, geometry: Geometry, span: &Range<usize>, packets: &[&[u64]]) {
        for (group, packets) in packets.chunks(self.packets_in_a_group).enumerate() {
            checkpoint();
            let target_stride = self.transform.row_bytes(packets.len() * self.span_bytes);
            for (slot, packet) in packets.iter().enumerate() {
                let target = &mut bytes_mut(&mut self.coefficients)[slot * self.span_bytes..];
                let payload = &bytes(packet)[geometry.payload()];
                match geometry.arrangement {
                    Arrangement::PlaneAfterPlane => self.transform.kernel().copy_runs(Runs {
                        target,
                        target_stride,
                        source: &payload[span.start..],
                        source_stride: geometry.plane_bytes,
                        count: geometry.m,
                        run_bytes: span.len(),
                    }),
                    Arrangement::BlockAfterBlock => self.transform.kernel().transpose_runs(&mut Runs {
                        target,
                        target_stride,
                        source: &payload[span.start * geometry.m..],
                        source_stride: geometry.m,
                        count: span.len(),
                        run_bytes: geometry.m,
                    }),
                }
            }
            self.transform.evaluate(self.rows_of(group, target_stride));
        }
    }

    /// Adds the products whose values the rows hold to this span of the packets.
    pub(super) fn reduce_and_add(&mut self, geometry: Geometry, span: &Range<usize>, packets: &mut [u64]) {
        for (group, packets) in packets.chunks_mut(self.packets_in_a_group * geometry.width()).enumerate() {
            checkpoint();
            let row_bytes = self.transform.row_bytes(packets.len() / geometry.width() * self.span_bytes);
            self.transform.reduce(self.rows_of(group, row_bytes));
            let start = (self.transform.rows() - geometry.m) * row_bytes;
            for (slot, packet) in packets.chunks_exact_mut(geometry.width()).enumerate() {
                let planes = &bytes(&self.coefficients)[start + slot * self.span_bytes..];
                let payload = &mut bytes_mut(packet)[geometry.payload()];
                add_planes(self.transform.kernel(), geometry, span, payload, (planes, row_bytes));
            }
        }
    }

    fn rows_of(&mut self, group: usize, row_bytes: usize) -> LeafRows<'_> {
        LeafRows {
            coefficients: &mut self.coefficients[..self.transform.rows() * row_bytes / 8],
            width: row_bytes / 8,
            values: &mut self.values[group * self.row_bytes / 8..],
            stride: self.stride_bytes / 8,
        }
    }
}

/// Adds `planes`, which come with their stride, to a span of a payload.
fn add_planes(
    kernel: Kernel,
    geometry: Geometry,
    span: &Range<usize>,
    payload: &mut [u8],
    planes: (&[u8], usize),
) {
    let ((source, source_stride), m) = (planes, geometry.m);
    let planes_to = |target, target_stride| Runs {
        target,
        target_stride,
        source,
        source_stride,
        count: m,
        run_bytes: span.len(),
    };
    if geometry.arrangement == Arrangement::PlaneAfterPlane {
        return kernel.add_runs(planes_to(&mut payload[span.start..], geometry.plane_bytes));
    }
    let mut blocks = Scratch::new((span.len() * m).div_ceil(8));
    kernel.transpose_runs(&mut planes_to(bytes_mut(&mut blocks), m));
    let sums = &mut payload[span.start * m..span.end * m];
    kernel.vectorised(
        #[inline(always)]
        || sums.iter_mut().zip(bytes(&blocks)).for_each(|(sum, byte)| *sum ^= byte),
    );
}
