//! The independent ones of a generation's packets, gathered one at a time.

use super::combine::{combine, combined};
use super::echelon::{EchelonBasis, reserve_row};
use crate::field::Field;
use crate::generation::{Geometry, bytes, bytes_mut};
use crate::linalg::{Matrix, Random};

/// No more than this many dimensions beyond ℓ are kept, which is more than any radius.
pub(super) const MOST_FOREIGN_DIMENSIONS: usize = 256;

/// Independent packets, unchanged and in the order they came. A packet whose header is new costs no
/// work on its payload.
#[derive(Clone)]
pub(crate) struct PacketBasis {
    pub(crate) geometry: Geometry,
    rows: Vec<u64>,
    dimension: usize,
    /// The places of the packets whose headers were new.
    spanning: Vec<usize>,
    /// Their headers, each after the combination of those packets that gives it. Pivots lie as far right as they
    /// can, so mixed packets count as lacking data rather than parity, which leaves less data to multiply.
    headers: EchelonBasis,
    /// What is left of the other packets when their headers are cancelled. It can only be errors.
    foreign: EchelonBasis,
    /// How many of the first packets have the unit vectors for headers, in order.
    unmixed_rows: usize,
}

/// Independent headers in reduced echelon form.
pub(super) struct ReducedHeaders {
    /// The columns in which they end, ascending.
    pub(super) pivots: Vec<usize>,
    /// For each, the weights of the packets that give it.
    pub(super) weights: Matrix,
    /// ℓ rows: the header that ends in each column, or zero.
    pub(super) by_pivot: Matrix,
}

impl PacketBasis {
    pub(crate) fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            rows: Vec::new(),
            dimension: 0,
            spanning: Vec::new(),
            headers: EchelonBasis::new(2 * geometry.header_limbs(), geometry.l),
            foreign: EchelonBasis::new(geometry.width(), 0),
            unmixed_rows: 0,
        }
    }

    /// The independent ones of `rows`, as far as there is room.
    pub(crate) fn of(field: &Field, geometry: Geometry, rows: &[u64]) -> Self {
        let mut basis = Self::new(geometry);
        for row in rows.chunks_exact(geometry.width()) {
            basis.insert(field, &bytes(row)[..geometry.packet_bytes()]);
        }
        basis
    }

    /// The basis of its packets' headers, which must all be independent.
    pub(crate) fn headers_alone(&self) -> Self {
        debug_assert_eq!(self.dimension(), self.rank());
        Self {
            rows: self.geometry.headers(&self.rows).into_limbs(),
            dimension: self.dimension,
            spanning: self.spanning.clone(),
            headers: self.headers.clone(),
            unmixed_rows: self.unmixed_rows,
            ..Self::new(self.geometry.without_payload())
        }
    }

    /// The bytes that a basis of ℓ such packets holds at most.
    pub(crate) fn full_footprint(geometry: Geometry) -> usize {
        let tracked_header_bytes = 2 * 8 * geometry.header_limbs();
        let row_bytes = 8 * geometry.width() + tracked_header_bytes + 4 * size_of::<usize>();
        (geometry.l + 4).saturating_mul(row_bytes)
    }

    pub(crate) fn footprint(&self) -> usize {
        8 * (self.rows.capacity() + self.spanning.capacity())
            + self.headers.footprint()
            + self.foreign.footprint()
    }

    pub(crate) fn rows(&self) -> &[u64] {
        &self.rows
    }

    /// The same without the rows' spare bytes.
    pub(crate) fn packets(&self) -> impl Iterator<Item = &[u8]> {
        self.rows.chunks_exact(self.geometry.width()).map(|row| &bytes(row)[..self.geometry.packet_bytes()])
    }

    pub(crate) fn into_packets(self) -> Matrix {
        self.geometry.packets(self.rows)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.dimension
    }

    /// The rank of the headers.
    pub(crate) fn rank(&self) -> usize {
        self.spanning.len()
    }

    /// Whether its packets are just the first `count` of a generation, in order.
    pub(crate) fn is_the_first(&self, count: usize) -> bool {
        self.dimension() == count && self.unmixed_rows == count
    }

    /// The places of the packets whose headers were new.
    pub(super) fn spanning(&self) -> &[usize] {
        &self.spanning
    }

    /// Whether one more dimension would be too many to decode.
    pub(crate) fn is_full(&self) -> bool {
        self.dimension() >= self.geometry.l + MOST_FOREIGN_DIMENSIONS
    }

    pub(crate) fn is_overfull(&self) -> bool {
        self.dimension() > self.geometry.l + MOST_FOREIGN_DIMENSIONS
    }

    /// Adds a packet of the geometry's length. False if it brings no new dimension, or there is no room.
    pub(crate) fn insert(&mut self, field: &Field, packet: &[u8]) -> bool {
        if self.is_overfull() {
            return false;
        }
        let (l, header_bytes, limbs) =
            (self.geometry.l, self.geometry.header_bytes(), self.geometry.header_limbs());
        let mut header = self.headers.zero_row();
        bytes_mut(&mut header[limbs..])[..header_bytes].copy_from_slice(&packet[..header_bytes]);
        self.geometry.clear_padding(&mut header[limbs..]);
        if self.unmixed_rows == self.dimension()
            && field.packing.unit_place(&header[limbs..]) == Some(self.unmixed_rows)
        {
            self.unmixed_rows += 1;
        }
        if self.rank() < l {
            field.packing.set(&mut header, self.rank(), 1);
        }
        if self.headers.insert(field, &mut header, limbs) {
            reserve_row(&mut self.spanning, 1, l);
            self.spanning.push(self.dimension());
        } else if !self.insert_residue(field, packet, &mut header) {
            return false;
        }
        reserve_row(&mut self.rows, self.geometry.width(), l);
        self.geometry.append(&mut self.rows, packet);
        self.dimension += 1;
        true
    }

    /// For a packet whose header is no news, and has been `reduced`. False if its payload is none either.
    fn insert_residue(&mut self, field: &Field, packet: &[u8], reduced: &mut [u64]) -> bool {
        // Its own weight is none of the held packets'.
        if self.rank() < self.geometry.l {
            field.packing.set(reduced, self.rank(), 0);
        }
        let mut weights = Matrix::zero(self.geometry.order, 1, self.dimension());
        self.write_weights(field, weights.limbs_mut(), reduced);
        let (mut residue, width) = (self.foreign.zero_row(), self.geometry.width());
        bytes_mut(&mut residue)[..packet.len()].copy_from_slice(packet);
        self.geometry.clear_padding(&mut residue);
        combine(field, &mut residue, &weights, &self.rows, width);
        self.foreign.insert(field, &mut residue, 0)
    }

    /// The combinations whose headers are the first `count` unit vectors, if there are such.
    pub(crate) fn unmixed(&self, field: &Field, count: usize) -> Option<Matrix> {
        let mut weights = Matrix::zero(self.geometry.order, count, self.dimension());
        let first_rows = || self.tracked_by_pivot().filter(|&(pivot, _)| pivot < count);
        // With all those pivots, such a row has no other column before its own.
        if first_rows().count() < count {
            return None;
        }
        first_rows()
            .for_each(|(packet, tracked)| self.write_weights(field, weights.row_mut(packet), tracked));
        Some(combined(field, self.geometry, &weights, &self.rows))
    }

    /// For a basis whose headers are all independent.
    pub(super) fn reduced_headers(&self, field: &Field) -> ReducedHeaders {
        let (Geometry { order, l, .. }, limbs) = (self.geometry, self.geometry.header_limbs());
        let mut by_pivot = vec![None; l];
        self.tracked_by_pivot().for_each(|(pivot, tracked)| by_pivot[pivot] = Some(tracked));
        let mut reduced = ReducedHeaders {
            pivots: Vec::with_capacity(self.rank()),
            weights: Matrix::zero(order, self.rank(), self.rank()),
            by_pivot: Matrix::zero(order, l, l),
        };
        for (pivot, row) in by_pivot.into_iter().enumerate() {
            let Some(tracked) = row else { continue };
            self.write_weights(field, reduced.weights.row_mut(reduced.pivots.len()), tracked);
            reduced.by_pivot.row_mut(pivot).copy_from_slice(&tracked[limbs..]);
            reduced.pivots.push(pivot);
        }
        reduced
    }

    /// The reduced rows, each with the column of the header in which it ends.
    fn tracked_by_pivot(&self) -> impl Iterator<Item = (usize, &[u64])> {
        let header_start = 8 * self.geometry.header_limbs() * self.geometry.symbols_per_byte();
        self.headers.rows_by_pivot().map(move |(pivot, tracked)| (pivot - header_start, tracked))
    }

    /// Writes a weight for each held packet, from a header that follows the combination that gives it.
    fn write_weights(&self, field: &Field, weights: &mut [u64], tracked: &[u64]) {
        if self.dimension() == self.rank() {
            return weights.copy_from_slice(&tracked[..weights.len()]);
        }
        for (column, &place) in self.spanning.iter().enumerate() {
            field.packing.set(weights, place, field.packing.get(tracked, column));
        }
    }

    /// A random combination that the newest packet is part of. A relay that sends one for each that
    /// comes so passes every dimension on. The basis must not be empty.
    pub(crate) fn combination(&self, field: &Field, random: &mut Random) -> Vec<u8> {
        let order = self.geometry.order;
        let mut weights = random.matrix(order, 1, self.dimension());
        weights.set(0, self.dimension() - 1, 1 + random.below(order - 1) as u16);
        // The sum is made in the bytes that are returned, from the first that could start a limb.
        let width = self.geometry.width();
        let mut packet = vec![0u8; 8 * (width + 1)];
        let (before, limbs, _) = bytemuck::pod_align_to_mut(&mut packet);
        let start = before.len();
        combine(field, &mut limbs[..width], &weights, &self.rows, width);
        packet.truncate(start + self.geometry.packet_bytes());
        packet.drain(..start);
        packet
    }
}
