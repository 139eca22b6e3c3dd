//! Where things lie in a packet: a header of ℓ symbols, then m planes of s symbols. Symbol j of
//! plane c is the coefficient of x^c in block j.
//!
//! A generation is held as a matrix whose rows are its packets, byte for byte.

use std::ops::Range;

use super::Generation;
use crate::CodeId;
use crate::linalg::Matrix;

#[derive(Clone, Copy, Debug)]
pub(super) struct Geometry {
    pub(super) order: u32,
    pub(super) l: usize,
    pub(super) m: usize,
    pub(super) plane_bytes: usize,
}

pub(super) fn bytes(row: &[u64]) -> &[u8] {
    bytemuck::cast_slice(row)
}

pub(super) fn bytes_mut(row: &mut [u64]) -> &mut [u8] {
    bytemuck::cast_slice_mut(row)
}

impl Geometry {
    pub(super) fn new(id: &CodeId, plane_bytes: usize) -> Self {
        Self { order: id.field.order, l: id.l, m: id.m, plane_bytes }
    }

    /// The geometry of packets of this length, if the code has any.
    pub(super) fn of_packet(id: &CodeId, packet_bytes: usize) -> Option<Self> {
        let payload = packet_bytes.checked_sub(Self::new(id, 0).header_bytes())?;
        (payload > 0 && payload.is_multiple_of(id.m)).then(|| Self::new(id, payload / id.m))
    }

    pub(super) fn symbols_per_byte(self) -> usize {
        if self.order == 2 { 8 } else { 1 }
    }

    pub(super) fn header_bytes(self) -> usize {
        self.l.div_ceil(self.symbols_per_byte())
    }

    pub(super) fn payload_bytes(self) -> usize {
        self.m * self.plane_bytes
    }

    pub(super) fn packet_bytes(self) -> usize {
        self.header_bytes() + self.payload_bytes()
    }

    pub(super) fn payload(self) -> Range<usize> {
        self.header_bytes()..self.packet_bytes()
    }

    /// s
    pub(super) fn blocks(self) -> usize {
        self.plane_bytes * self.symbols_per_byte()
    }

    pub(super) fn zero_packets(self, count: usize) -> Matrix {
        Matrix::zero(self.order, count, self.packet_bytes() * self.symbols_per_byte())
    }

    /// Words in a row.
    pub(super) fn width(self) -> usize {
        self.packet_bytes().div_ceil(8)
    }

    /// The packets that have this geometry's length. The header's padding bits are cleared.
    pub(super) fn read(self, generation: &Generation) -> Matrix {
        let packets = generation.of_length(self.packet_bytes());
        let mut matrix = self.zero_packets(packets.clone().count());
        for (row, packet) in packets.enumerate() {
            bytes_mut(matrix.row_mut(row))[..packet.len()].copy_from_slice(packet);
            (self.l..self.header_bytes() * self.symbols_per_byte())
                .for_each(|padding| matrix.set(row, padding, 0));
        }
        matrix
    }

    pub(super) fn write(self, packets: Matrix) -> Generation {
        Generation::from_words(packets.into_words(), self.packet_bytes())
    }

    /// Cuts the planes into spans of at most `most` bytes, so that work on one stays in the cache.
    pub(super) fn spans(self, most: usize) -> impl Iterator<Item = Range<usize>> {
        (0..self.plane_bytes).step_by(most).map(move |start| start..self.plane_bytes.min(start + most))
    }

    /// Copies a span of each of the packet's planes to `planes`, `stride` words apart.
    pub(super) fn gather(self, packet: &[u64], span: &Range<usize>, planes: &mut [u64], stride: usize) {
        let sources = bytes(packet)[self.payload()].chunks_exact(self.plane_bytes);
        for (target, source) in planes.chunks_mut(stride).zip(sources) {
            bytes_mut(target)[..span.len()].copy_from_slice(&source[span.clone()]);
        }
    }

    /// Adds `planes`, `stride` words apart, to a span of each of the packet's planes.
    pub(super) fn scatter(self, packet: &mut [u64], span: &Range<usize>, planes: &[u64], stride: usize) {
        let targets = bytes_mut(packet)[self.payload()].chunks_exact_mut(self.plane_bytes);
        for (target, source) in targets.zip(planes.chunks(stride)) {
            target[span.clone()].iter_mut().zip(bytes(source)).for_each(|(sum, byte)| *sum ^= byte);
        }
    }

    /// A span of the packet's planes, as a matrix with a column for each block.
    pub(super) fn planes(self, packet: &[u64], span: &Range<usize>) -> Matrix {
        let mut planes = Matrix::zero(self.order, self.m, span.len() * self.symbols_per_byte());
        let stride = planes.width();
        self.gather(packet, span, planes.words_mut(), stride);
        planes
    }

    /// One block of every packet, as a vector over GF(q^m).
    pub(super) fn block(self, packets: &Matrix, block: usize) -> Matrix {
        let first = self.header_bytes() * self.symbols_per_byte() + block;
        Matrix::from_fn(self.order, packets.rows(), self.m, |row, plane| {
            packets.get(row, first + plane * self.blocks())
        })
    }

    /// A block in which one of these packets, whose headers are zero, is not zero.
    pub(super) fn nonzero_block(self, packets: &Matrix, mut rows: Range<usize>) -> Option<usize> {
        let column = rows.find_map(|row| packets.packing().first_nonzero(packets.row(row)))?;
        Some((column - self.header_bytes() * self.symbols_per_byte()) % self.blocks())
    }
}
