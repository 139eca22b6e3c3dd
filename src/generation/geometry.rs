//! Where things lie in a packet: a header of ℓ symbols, then a payload of s blocks, each an element of GF(q^m).
//! Plane c is the coefficients of x^c in all blocks.
//!
//! A generation is held as a matrix whose rows are its packets, byte for byte.

use std::ops::Range;

use super::LimbWriter;
use crate::code::CodeId;
use crate::field::is_zero;
use crate::linalg::Matrix;
use crate::work;

/// The shape of a code's packets of one length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Geometry {
    /// The order of the field: 2 or 256.
    pub(crate) order: u32,
    pub(crate) l: usize,
    pub(crate) m: usize,
    pub(crate) plane_bytes: usize,
    pub(crate) arrangement: Arrangement,
    /// What follows the payload, such as a datagram's inner parity. It is mixed with the rest, but is in no block.
    pub(crate) tail_bytes: usize,
}

/// The order of a payload's symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Arrangement {
    /// As in bare packets.
    PlaneAfterPlane,
    /// As in streams, where a burst must hit few blocks.
    BlockAfterBlock,
}

pub(crate) fn bytes(row: &[u64]) -> &[u8] {
    bytemuck::cast_slice(row)
}

pub(crate) fn bytes_mut(row: &mut [u64]) -> &mut [u8] {
    bytemuck::cast_slice_mut(row)
}

impl Geometry {
    pub(crate) fn new(id: &CodeId, plane_bytes: usize) -> Self {
        Self::of_planes(id.field.order, id.l, id.m, plane_bytes)
    }

    pub(crate) fn of_planes(order: u32, l: usize, m: usize, plane_bytes: usize) -> Self {
        Self { order, l, m, plane_bytes, arrangement: Arrangement::PlaneAfterPlane, tail_bytes: 0 }
    }

    fn is_by_blocks(self) -> bool {
        self.arrangement == Arrangement::BlockAfterBlock
    }

    /// The geometry of packets of this length, if the code has any.
    pub(crate) fn of_packet(id: &CodeId, packet_bytes: usize) -> Option<Self> {
        let payload = packet_bytes.checked_sub(Self::new(id, 0).header_bytes())?;
        (payload > 0 && payload.is_multiple_of(id.m)).then(|| Self::new(id, payload / id.m))
    }

    pub(crate) fn symbols_per_byte(self) -> usize {
        if self.order == 2 { 8 } else { 1 }
    }

    pub(crate) fn header_bytes(self) -> usize {
        self.l.div_ceil(self.symbols_per_byte())
    }

    pub(super) fn header_limbs(self) -> usize {
        self.header_bytes().div_ceil(8)
    }

    pub(crate) fn payload_bytes(self) -> usize {
        self.m * self.plane_bytes
    }

    pub(crate) fn packet_bytes(self) -> usize {
        self.payload().end + self.tail_bytes
    }

    pub(crate) fn payload(self) -> Range<usize> {
        self.header_bytes()..self.header_bytes() + self.payload_bytes()
    }

    /// The limbs of a row that have some of its payload.
    pub(super) fn payload_limbs(self) -> Range<usize> {
        self.payload().start / 8..self.payload().end.div_ceil(8)
    }

    /// The number of blocks in a packet, which is the number of symbols in a plane.
    pub(crate) fn blocks(self) -> usize {
        self.plane_bytes * self.symbols_per_byte()
    }

    /// Symbols in a packet.
    fn columns(self) -> usize {
        self.packet_bytes() * self.symbols_per_byte()
    }

    /// Limbs in a row.
    pub(crate) fn width(self) -> usize {
        self.packet_bytes().div_ceil(8)
    }

    pub(crate) fn zero_packets(self, count: usize) -> Matrix {
        Matrix::zero(self.order, count, self.columns())
    }

    pub(crate) fn packets(self, rows: Vec<u64>) -> Matrix {
        Matrix::from_limbs(self.order, self.columns(), rows)
    }

    /// Appends a packet of this geometry's length to `rows`, without its header's padding bits.
    pub(crate) fn append(self, rows: &mut Vec<u64>, packet: &[u8]) {
        let start = rows.len();
        LimbWriter::new(rows).write(packet);
        rows.resize(start + self.width(), 0);
        self.clear_padding(&mut rows[start..]);
    }

    /// Clears the bits of the header's last byte that are no symbols.
    pub(crate) fn clear_padding(self, packet: &mut [u64]) {
        bytes_mut(packet)[self.header_bytes() - 1] &= u8::MAX >> self.padding_bits();
    }

    pub(crate) fn padding_bits(self) -> usize {
        self.header_bytes() * self.symbols_per_byte() - self.l
    }

    /// The headers of these rows.
    pub(crate) fn headers(self, rows: &[u64]) -> Matrix {
        let mut headers = Matrix::zero(self.order, rows.len() / self.width(), self.l);
        let (packing, width) = (headers.packing(), headers.width());
        packing.copy_rows((headers.limbs_mut(), width), 0, (rows, self.width()), 0..self.l);
        headers
    }

    /// The payloads of these rows, end to end.
    pub(crate) fn payloads(self, rows: &[u64]) -> Vec<u8> {
        Vec::from_iter(rows.chunks_exact(self.width()).map(|row| &bytes(row)[self.payload()])).concat()
    }

    pub(crate) fn set_headers(self, packets: &mut Matrix, headers: &Matrix) {
        packets.place(0, std::slice::from_ref(&(0..self.l)), headers);
    }

    /// Cuts the planes into spans of at most `most` bytes, so that work on one stays in the cache.
    pub(crate) fn spans(self, most: usize) -> impl Iterator<Item = Range<usize>> {
        (0..self.plane_bytes).step_by(most).map(move |start| start..self.plane_bytes.min(start + most))
    }

    /// The byte of a packet at which `span` starts, in each plane.
    fn plane_starts(self, span: &Range<usize>) -> impl Iterator<Item = usize> + use<> {
        let first = self.header_bytes() + span.start;
        (0..self.m).map(move |plane| first + plane * self.plane_bytes)
    }

    /// The symbol of a packet at which a block starts, where blocks lie whole.
    fn block_start(self, block: usize) -> usize {
        self.header_bytes() * self.symbols_per_byte() + block * self.m
    }

    /// A span of the packet's planes, as a matrix with a column for each block.
    pub(crate) fn planes(self, packet: &[u64], span: &Range<usize>) -> Matrix {
        if self.is_by_blocks() {
            let mut blocks = Matrix::zero(self.order, span.len() * self.symbols_per_byte(), self.m);
            for row in 0..blocks.rows() {
                let start = self.block_start(span.start * self.symbols_per_byte() + row);
                blocks.packing().copy(blocks.row_mut(row), 0, packet, start, self.m);
            }
            return blocks.transposed();
        }
        let mut planes = Matrix::zero(self.order, self.m, span.len() * self.symbols_per_byte());
        for (plane, start) in self.plane_starts(span).enumerate() {
            bytes_mut(planes.row_mut(plane))[..span.len()]
                .copy_from_slice(&bytes(packet)[start..][..span.len()]);
        }
        planes
    }

    /// Adds such a matrix to a span of a packet that lies plane after plane.
    pub(crate) fn add_planes(self, packet: &mut [u64], span: &Range<usize>, planes: &Matrix) {
        work::count(|| self.m * work::KERNEL_CALL);
        for (plane, start) in self.plane_starts(span).enumerate() {
            let target = &mut bytes_mut(packet)[start..][..span.len()];
            target.iter_mut().zip(bytes(planes.row(plane))).for_each(|(sum, byte)| *sum ^= byte);
        }
    }

    /// The geometry of the headers alone.
    pub(crate) fn without_payload(self) -> Self {
        Self { plane_bytes: 0, tail_bytes: 0, ..self }
    }

    /// The geometry of packets that have just the first byte of each plane.
    pub(crate) fn narrow(self) -> Self {
        Self { plane_bytes: 1, tail_bytes: 0, ..self }
    }

    /// These rows, cut down to [that geometry](Self::narrow). Blocks are coded apart, so what is false of
    /// the first ones is false of all.
    pub(crate) fn first_blocks(self, rows: &[u64]) -> Matrix {
        let mut narrow = self.narrow().zero_packets(rows.len() / self.width());
        for (place, row) in rows.chunks_exact(self.width()).enumerate() {
            let (header, payload) = bytes(row).split_at(self.header_bytes());
            let (new_header, symbols) = bytes_mut(narrow.row_mut(place)).split_at_mut(header.len());
            new_header.copy_from_slice(header);
            let step = if self.is_by_blocks() { 1 } else { self.plane_bytes };
            for (place, symbol) in symbols[..self.m].iter_mut().enumerate() {
                *symbol = payload[place * step];
            }
        }
        narrow
    }

    /// One block of every packet, as a vector over GF(q^m).
    pub(crate) fn block(self, packets: &Matrix, block: usize) -> Matrix {
        let (byte, bit) = (block / self.symbols_per_byte(), block % self.symbols_per_byte());
        work::count(|| packets.rows() * self.m * work::SCALAR_STEP);
        if self.is_by_blocks() {
            return packets.select_range(self.block_start(block)..self.block_start(block + 1));
        }
        let mut elements = Matrix::zero(self.order, packets.rows(), self.m);
        for row in 0..packets.rows() {
            let (packet, element) = (bytes(packets.row(row)), bytes_mut(elements.row_mut(row)));
            for (plane, start) in self.plane_starts(&(byte..byte + 1)).enumerate() {
                match self.order {
                    2 => element[plane / 8] |= ((packet[start] >> bit) & 1) << (plane % 8),
                    _ => element[plane] = packet[start],
                }
            }
        }
        elements
    }

    /// Adds a vector over GF(q^m) to one block of every packet.
    pub(crate) fn add_to_block(self, packets: &mut Matrix, block: usize, elements: &Matrix) {
        if self.is_by_blocks() {
            let mut sums = self.block(packets, block);
            sums.limbs_mut().iter_mut().zip(elements.limbs()).for_each(|(sum, limb)| *sum ^= limb);
            let columns = self.block_start(block)..self.block_start(block + 1);
            return packets.place(0, std::slice::from_ref(&columns), &sums);
        }
        let (byte, bit) = (block / self.symbols_per_byte(), block % self.symbols_per_byte());
        for row in (0..packets.rows()).filter(|&row| !is_zero(elements.row(row))) {
            work::count(|| self.m * work::SCALAR_STEP);
            let (packet, element) = (bytes_mut(packets.row_mut(row)), bytes(elements.row(row)));
            for (plane, start) in self.plane_starts(&(byte..byte + 1)).enumerate() {
                packet[start] ^= match self.order {
                    2 => ((element[plane / 8] >> (plane % 8)) & 1) << bit,
                    _ => element[plane],
                };
            }
        }
    }

    /// The blocks in which any of these packets is not zero, ascending.
    pub(crate) fn nonzero_blocks(self, packets: &[&Matrix]) -> Vec<usize> {
        let (mut packet, mut plane) = (vec![0; self.width()], self.zero_plane());
        for row in packets.iter().flat_map(|packets| packets.limbs().chunks_exact(self.width())) {
            packet.iter_mut().zip(row).for_each(|(any, limb)| *any |= limb);
        }
        if self.is_by_blocks() {
            let packet = self.packets(packet);
            return (0..self.blocks())
                .filter(|&block| !is_zero(self.block(&packet, block).limbs()))
                .collect();
        }
        for symbols in bytes(&packet)[self.payload()].chunks_exact(self.plane_bytes) {
            bytes_mut(plane.limbs_mut()).iter_mut().zip(symbols).for_each(|(any, byte)| *any |= byte);
        }
        (0..self.blocks()).filter(|&block| plane.get(0, block) != 0).collect()
    }

    fn zero_plane(self) -> Matrix {
        Matrix::zero(self.order, 1, self.blocks())
    }
}
