//! Solving for faults whose directions are known.
//!
//! Arranged by their headers, the packets are C + L·A: C is what was sent, L is a matrix over GF(q)
//! whose columns are the directions of the faults, and A is unknown. The parity checks H = [P | I]
//! turn that into the syndromes H·L·A. With at most ℓ − k independent directions, H·L has full rank.

use super::Corrected;
use super::arranged::Arranged;
use crate::field::{Extension, is_zero};
use crate::linalg::Matrix;
use crate::packet::coding::combine::{combine, rows_of, stacked};
use crate::packet::wire::{Geometry, bytes};
use crate::work::checkpoint;

pub(super) struct Syndromes<'a> {
    pub(super) received: &'a Arranged<'a>,
    /// The directions of the lost packets, as rows.
    pub(super) lost: Matrix,
    /// What the last ℓ − k payloads differ by from the parity of the first k, under zero headers.
    pub(super) values: Matrix,
}

/// L and A, which make the arranged packets a codeword.
pub(super) struct Repair<'a> {
    received: &'a Arranged<'a>,
    /// A row for each fault, those of the lost packets first.
    directions: Matrix,
    faults: Matrix,
}

impl<'a> Syndromes<'a> {
    pub(super) fn new(received: &'a Arranged<'a>) -> Self {
        let (geometry, data) = (received.geometry, received.data());
        let mut values = geometry.packets(received.packets.limbs()[data.len()..].to_vec());
        let no_headers = Matrix::zero(geometry.order, values.rows(), geometry.l);
        geometry.set_headers(&mut values, &no_headers);
        received.coder.add_parity(geometry, values.limbs_mut(), data);
        Self { received, lost: received.lost_directions(), values }
    }

    /// `None` if the present packets have errors.
    pub(super) fn fill_losses(&self) -> Option<Repair<'a>> {
        self.repair(&Matrix::zero(self.lost.order(), 0, self.lost.columns()))
    }

    /// `None` unless all errors lie in these independent directions, which are zero at lost packets.
    pub(super) fn repair(&self, error_directions: &Matrix) -> Option<Repair<'a>> {
        let (repair, fits) = self.solve(error_directions)?;
        fits.then_some(repair)
    }

    /// Fills in the lost packets, rightly in every block that has no error.
    pub(super) fn fill_losses_unchecked(&self) -> Option<Repair<'a>> {
        Some(self.solve(&Matrix::zero(self.lost.order(), 0, self.lost.columns()))?.0)
    }

    /// As many syndromes as there are directions give A. Tells whether the others agree.
    fn solve(&self, error_directions: &Matrix) -> Option<(Repair<'a>, bool)> {
        let Arranged { coder, geometry, .. } = *self.received;
        let directions = stacked(self.lost.clone(), error_directions);
        if directions.rows() == 0 {
            let repair = Repair { received: self.received, directions, faults: geometry.zero_packets(0) };
            return Some((repair, is_zero(self.values.limbs())));
        }
        let mut effects = directions.times(coder.field(), &coder.checks.systematic);
        let pivots = exchange(coder.extension(), &mut effects)?;
        let rows = Vec::from_iter((0..effects.rows()).map(|row| effects.row(row).to_vec()));
        let mut image = self.values.clone();
        pivots.iter().for_each(|&pivot| image.row_mut(pivot).fill(0));
        let inputs = Vec::from_iter(pivots.iter().map(|&pivot| self.values.row(pivot)));
        coder.add_image(&coder.block_map(rows), geometry, image.limbs_mut(), &inputs);
        let fits = (0..image.rows()).all(|check| pivots.contains(&check) || is_zero(image.row(check)));
        Some((Repair { received: self.received, directions, faults: rows_of(&image, pivots) }, fits))
    }
}

/// Row i holds what fault i adds to each syndrome. Exchanges each fault with one syndrome, its
/// pivot, which is Gauss–Jordan inversion in place. Row i then holds what pivot i adds to each other
/// syndrome, and, in the place of pivot j, to fault j. `None` if the rows are dependent.
fn exchange(field: &dyn Extension, rows: &mut Matrix) -> Option<Vec<usize>> {
    let width = field.width();
    let mut pivots = vec![usize::MAX; rows.rows()];
    let mut factors = Vec::with_capacity(rows.rows() * width);
    // Backwards, since a lost parity packet has a unit row, which costs nothing while its place is free.
    for fault in (0..rows.rows()).rev() {
        checkpoint();
        let is_free = |(column, element): &(usize, &[u64])| !pivots.contains(column) && !is_zero(element);
        let (pivot, _) = rows.row(fault).chunks_exact(width).enumerate().find(is_free)?;
        factors.clear();
        for row in 0..rows.rows() {
            let element = &mut rows.row_mut(row)[pivot * width..][..width];
            factors.extend(element.iter_mut().map(std::mem::take));
        }
        let (lead, row) = (&mut factors[fault * width..][..width], rows.row_mut(fault));
        row[pivot * width] = 1;
        let is_monic = *lead == row[pivot * width..][..width];
        let monic = if is_monic { row.to_vec() } else { field.scaled(&field.invert(lead), row) };
        row.copy_from_slice(&monic);
        lead.fill(0);
        field.add_outer(rows.limbs_mut(), &factors, &monic);
        pivots[fault] = pivot;
    }
    Some(pivots)
}

impl Repair<'_> {
    /// The frame, if it passes its checks. Only the k packets that carry it are repaired.
    pub(super) fn open(&self) -> Option<Corrected> {
        /// So few rows stay in the cache on their way into the frame.
        const ROWS_AT_ONCE: usize = 4;
        let Arranged { coder, geometry, ref foreign, ref present, .. } = *self.received;
        let (width, weights) = (geometry.width(), self.directions.transposed());
        let (mut frame, mut rows) = (Vec::with_capacity(coder.id().k * geometry.payload_bytes()), Vec::new());
        for (at, mut data) in self.received.data().chunks(ROWS_AT_ONCE * width).enumerate() {
            if self.faults.rows() > 0 {
                data.clone_into(&mut rows);
                let weights = rows_of(&weights, (at * ROWS_AT_ONCE..).take(data.len() / width));
                combine(coder.field(), &mut rows, &weights, self.faults.limbs(), width);
                data = &rows;
            }
            data.chunks_exact(width).for_each(|row| frame.extend_from_slice(&bytes(row)[geometry.payload()]));
        }
        if !(self.received.check)(&frame) {
            return None;
        }
        // The directions are independent, so the errors span as much as their faults do.
        let errors = rows_of(&self.faults, geometry.l - present.len()..self.faults.rows());
        Some(self.received.corrected(frame, stacked(errors, foreign).into_rank(coder.field())))
    }

    /// All ℓ packets.
    pub(super) fn codeword(&self) -> Matrix {
        let Arranged { coder, geometry: geometry @ Geometry { order, l, .. }, .. } = *self.received;
        let (mut packets, weights) = (self.received.packets.clone(), self.directions.transposed());
        combine(coder.field(), packets.limbs_mut(), &weights, self.faults.limbs(), geometry.width());
        geometry.set_headers(&mut packets, &Matrix::unit_rows(order, l, l));
        packets
    }
}
