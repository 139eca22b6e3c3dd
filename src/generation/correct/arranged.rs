//! Received packets, arranged by their headers.

use super::{Corrected, FrameCheck};
use crate::code::CodeId;
use crate::generation::combine::{beside, combined, rows_of, runs_of, stacked};
use crate::generation::{Coder, Geometry, PacketBasis, Uncorrected};
use crate::linalg::{Matrix, Subspace};

/// A basis of what was received, in which the headers are in reduced echelon form.
pub(super) struct Arranged<'a> {
    pub(super) coder: &'a Coder,
    pub(super) geometry: Geometry,
    pub(super) check: FrameCheck<'a>,
    /// ℓ rows: the packet whose header starts in each column, or zero.
    pub(super) packets: Matrix,
    /// The rows of `packets` that are not zero: at least k.
    pub(super) present: Vec<usize>,
    /// Independent packets with a zero header, which can only be errors.
    pub(super) foreign: Matrix,
}

impl<'a> Arranged<'a> {
    /// Finds the row operations on the headers alone, and passes over the packets once.
    pub(super) fn new(
        coder: &'a Coder,
        geometry: Geometry,
        rows: &[u64],
        check: FrameCheck<'a>,
    ) -> Result<Self, Uncorrected> {
        let CodeId { l, k, .. } = *coder.id();
        let (field, width) = (coder.field(), geometry.width());
        // Many packets are thinned out first, since tracking operations on n of them takes n² symbols.
        let thinned = (rows.len() / width > 2 * l + 8).then(|| PacketBasis::of(field, geometry, rows));
        if thinned.as_ref().is_some_and(PacketBasis::is_overfull) {
            return Err(Uncorrected::TooManyErrors);
        }
        let rows = thinned.as_ref().map_or(rows, PacketBasis::rows);
        let headers = geometry.headers(rows);
        let count = headers.rows();
        if count < k {
            return Err(Uncorrected::TooFewPackets { needed: k - headers.into_rank(field) });
        }
        let tracked =
            Subspace::span(field, beside(headers, &Matrix::unit_rows(geometry.order, count, count)));
        let present = tracked.pivots()[..tracked.pivots_within(0..l)].to_vec();
        if present.len() < k {
            return Err(Uncorrected::TooFewPackets { needed: k - present.len() });
        }
        let operations = tracked.basis().select_range(l..l + count);
        let mut placed = Matrix::zero(geometry.order, l, count);
        present
            .iter()
            .enumerate()
            .for_each(|(row, &pivot)| placed.row_mut(pivot).copy_from_slice(operations.row(row)));
        let packets = combined(field, geometry, &placed, rows);
        let foreign = combined(field, geometry, &rows_of(&operations, present.len()..count), rows);
        Ok(Self {
            coder,
            geometry,
            check,
            packets,
            present,
            foreign: Subspace::span(field, foreign).basis().clone(),
        })
    }

    /// Other packets of the same generation, if they are enough.
    pub(super) fn rearranged(&self, packets: &Matrix) -> Option<Self> {
        Self::new(self.coder, self.geometry, packets.limbs(), self.check).ok()
    }

    pub(super) fn dimension(&self) -> usize {
        self.present.len() + self.foreign.rows()
    }

    /// The present rows of `arranged`, which has ℓ, and then the rows of `foreign`.
    pub(super) fn in_basis(&self, arranged: &Matrix, foreign: &Matrix) -> Matrix {
        stacked(rows_of(arranged, self.present.iter().copied()), foreign)
    }

    /// The present packets, and then the foreign ones.
    pub(super) fn basis(&self) -> Matrix {
        self.in_basis(&self.packets, &self.foreign)
    }

    pub(super) fn lost_directions(&self) -> Matrix {
        let lost =
            Vec::from_iter((0..self.geometry.l).filter(|&packet| self.packets.get(packet, packet) == 0));
        directions_of(&lost, &self.geometry.headers(self.packets.limbs()).select(&runs_of(&lost)))
    }

    /// Whether just the k data packets arrived, which leaves nothing to solve and nothing to check.
    pub(super) fn is_the_data_alone(&self) -> bool {
        let (order, l, k) = (self.geometry.order, self.geometry.l, self.coder.id().k);
        self.dimension() == k && self.geometry.headers(self.data()) == Matrix::unit_rows(order, k, l)
    }

    /// The first k rows.
    pub(super) fn data(&self) -> &[u64] {
        &self.packets.limbs()[..self.coder.id().k * self.geometry.width()]
    }

    /// The frame in the first k rows, for when they have no fault.
    pub(super) fn open_as_it_is(&self) -> Option<Corrected> {
        Some(self.corrected(self.frame_in(self.data())?, 0))
    }

    /// The frame in the ℓ packets of `codeword`, and what the received packets differ from those by.
    pub(super) fn open(&self, codeword: &Matrix) -> Option<Corrected> {
        let frame = self.frame_in(&codeword.limbs()[..self.data().len()])?;
        let residues = self.coder.residues(self.geometry, self.basis().limbs(), codeword);
        Some(self.corrected(frame, residues.into_rank(self.coder.field())))
    }

    fn frame_in(&self, data: &[u64]) -> Option<Vec<u8>> {
        Some(self.geometry.payloads(data)).filter(|frame| (self.check)(frame))
    }

    pub(super) fn corrected(&self, frame: Vec<u8>, errors: usize) -> Corrected {
        Corrected::new(self.coder.id(), frame, self.dimension(), errors)
    }
}

/// For each `lost` packet, how much of it each of the ℓ rows has too much or too little: a row is its own packet
/// plus the lost ones that its header names. `shares` are those columns of the reduced headers, each in its pivot's row.
pub(super) fn directions_of(lost: &[usize], shares: &Matrix) -> Matrix {
    let mut directions = shares.transposed();
    lost.iter().enumerate().for_each(|(row, &packet)| directions.set(row, packet, 1));
    directions
}
