//! Completing a generation from packets that are taken to be free of errors.
//!
//! Both packet fields have characteristic 2, so nothing here carries a sign.

use std::borrow::Cow;

use super::PacketCodec;
use super::block_map::BlockMap;
use super::geometry::{Geometry, bytes, bytes_mut};
use crate::linalg::{ExtensionEchelon, Matrix, Subspace};

/// Why packets do not determine a generation.
pub(super) enum Incomplete {
    /// Their headers have a rank below k.
    TooFew { rank: usize },
    /// They fit no codeword in this block.
    Inconsistent { block: usize },
}

impl PacketCodec {
    /// The ℓ packets of the one generation that spans `received`. Every parity equation is checked.
    pub(super) fn complete<'a>(
        &self,
        geometry: Geometry,
        received: &'a Subspace,
    ) -> Result<Cow<'a, Matrix>, Incomplete> {
        let (l, k, basis) = (self.id().l, self.id().k, received.basis());
        let rank = received.pivots_within(0..l);
        if rank < k {
            return Err(Incomplete::TooFew { rank });
        }
        let check_zero =
            |packets: &Matrix, from: usize| match geometry.nonzero_block(packets, from..packets.rows()) {
                Some(block) => Err(Incomplete::Inconsistent { block }),
                None => Ok(()),
            };
        check_zero(basis, rank)?;
        if rank == l {
            check_zero(&self.syndromes(geometry, basis), 0)?;
            return Ok(Cow::Borrowed(basis));
        }
        // The row with pivot p is packet p plus the lost packets that its header names.
        let lost: Vec<usize> =
            (0..l).filter(|column| received.pivots().binary_search(column).is_err()).collect();
        let mut packets = geometry.zero_packets(l);
        for (row, &pivot) in received.pivots().iter().enumerate() {
            packets.row_mut(pivot).copy_from_slice(basis.row(row));
        }
        let mixed_in = Matrix::from_fn(geometry.order, l, lost.len(), |packet, column| {
            if packet == lost[column] { 1 } else { packets.get(packet, lost[column]) }
        });
        let mut solved = geometry.zero_packets(l - k);
        let syndromes = self.syndromes(geometry, &packets);
        let (extension, points) = (self.extension(), self.points.as_ref());
        self.solver(&mixed_in).add_image(extension, points, geometry, solved.words_mut(), syndromes.words());
        check_zero(&solved, lost.len())?;
        solved.resize(lost.len());
        lost.iter().enumerate().for_each(|(row, &packet)| solved.set(row, packet, 1));
        packets.add_product(self.field(), &mixed_in, &solved);
        Ok(Cow::Owned(packets))
    }

    /// What the last ℓ − k payloads differ by from the parity of the first k.
    fn syndromes(&self, geometry: Geometry, packets: &Matrix) -> Matrix {
        let k = self.id().k;
        let mut syndromes = geometry.zero_packets(packets.rows() - k);
        for row in 0..syndromes.rows() {
            let payload = &bytes(packets.row(k + row))[geometry.payload()];
            bytes_mut(syndromes.row_mut(row))[geometry.payload()].copy_from_slice(payload);
        }
        let data = &packets.words()[..k * geometry.width()];
        self.parity.add_image(self.extension(), self.points.as_ref(), geometry, syndromes.words_mut(), data);
        syndromes
    }

    /// The map from syndromes to the lost packets, followed by checks that must come out zero.
    ///
    /// The syndromes are H·L times the lost packets, for the parity checks H = [P | I] and
    /// L = `mixed_in`. At most ℓ − k are lost, so H·L has full column rank.
    fn solver(&self, mixed_in: &Matrix) -> BlockMap {
        let (extension, order, m) = (self.extension(), mixed_in.order(), self.id().m);
        let (checks, lost, width) = (self.code.radius(), mixed_in.columns(), extension.width());
        let combinations = mixed_in.transposed();
        let mut echelon = ExtensionEchelon::new(extension, lost);
        let mut spare_checks = Vec::new();
        for (check, parity) in self.parity.rows().iter().enumerate() {
            let mut unit = vec![0; checks * width];
            unit[check * width] = 1;
            let check_row = Matrix::from_words(order, m, [&parity[..], &unit].concat());
            spare_checks.extend(
                echelon.insert([combinations.times(self.field(), &check_row).words(), &unit].concat()),
            );
        }
        let rows = echelon.into_rows().into_iter().chain(spare_checks);
        BlockMap::new(
            extension,
            self.points.as_ref(),
            rows.map(|mut row| row.split_off(lost * width)).collect(),
        )
    }
}
