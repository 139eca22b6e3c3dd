//! Solving for faults whose directions are known.
//!
//! Arranged by their headers, the packets are C + L·A: C is what was sent, L is a matrix over GF(q)
//! whose columns are the directions of the faults, and A is unknown. The parity checks H = [P | I]
//! turn that into the syndromes H·L·A. With at most ℓ − k independent directions, H·L has full rank.

use super::arranged::Arranged;
use super::repair::Repair;
use super::solution::Solution;
use crate::field::is_zero;
use crate::generation::combine::stacked;
use crate::linalg::Matrix;

pub(super) struct Syndromes<'a> {
    pub(super) received: &'a Arranged<'a>,
    /// The directions of the lost packets, as rows.
    pub(super) lost: Matrix,
    /// What the last ℓ − k payloads differ by from the parity of the first k, under zero headers.
    pub(super) values: Matrix,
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
        let mut faults =
            Solution::new(coder, &directions, self.values.rows())?.applied(coder, geometry, &self.values);
        let fits = is_zero(&faults.limbs()[directions.rows() * geometry.width()..]);
        faults.resize(directions.rows());
        Some((Repair { received: self.received, directions, faults }, fits))
    }
}
