//! Repairing a generation from its syndromes.
//!
//! Arranged by their headers, the received packets are C + L·A: C is what was sent, L is a matrix
//! over GF(q) whose columns are the directions of the faults, and A is unknown. The parity checks
//! H = [P | I] turn that into the syndromes H·L·A. Lost packets give their directions away in the
//! headers; those of corrupted ones must be found. Both packet fields have characteristic 2, so
//! nothing here carries a sign.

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

pub(super) struct Syndromes<'a> {
    codec: &'a PacketCodec,
    geometry: Geometry,
    /// ℓ rows: the one whose header starts in each column, or zero.
    packets: Cow<'a, Matrix>,
    /// The directions of the lost packets, as rows.
    lost: Matrix,
    /// What the last ℓ − k payloads differ by from the parity of the first k.
    values: Matrix,
}

/// Checks that these packets, whose headers are zero, are zero from row `from` on.
fn check_zero(geometry: Geometry, packets: &Matrix, from: usize) -> Result<(), Incomplete> {
    geometry
        .nonzero_block(packets, from..packets.rows())
        .map_or(Ok(()), |block| Err(Incomplete::Inconsistent { block }))
}

impl<'a> Syndromes<'a> {
    pub(super) fn new(
        codec: &'a PacketCodec,
        geometry: Geometry,
        received: &'a Subspace,
    ) -> Result<Self, Incomplete> {
        let (l, k, basis) = (codec.id().l, codec.id().k, received.basis());
        let rank = received.pivots_within(0..l);
        if rank < k {
            return Err(Incomplete::TooFew { rank });
        }
        check_zero(geometry, basis, rank)?;
        let mut packets = Cow::Borrowed(basis);
        if rank < l {
            packets = Cow::Owned(geometry.zero_packets(l));
            for (row, &pivot) in received.pivots().iter().enumerate() {
                packets.to_mut().row_mut(pivot).copy_from_slice(basis.row(row));
            }
        }
        // A row is its own packet plus the lost packets that its header names.
        let missing: Vec<usize> = (0..l).filter(|&packet| packets.get(packet, packet) == 0).collect();
        let direction =
            |row: usize, packet| packets.get(packet, missing[row]) | u16::from(packet == missing[row]);
        let lost = Matrix::from_fn(geometry.order, missing.len(), l, direction);
        let mut values = geometry.zero_packets(l - k);
        for row in 0..l - k {
            let payload = &bytes(packets.row(k + row))[geometry.payload()];
            bytes_mut(values.row_mut(row))[geometry.payload()].copy_from_slice(payload);
        }
        codec.add_image(
            &codec.parity,
            geometry,
            values.words_mut(),
            &packets.words()[..k * geometry.width()],
        );
        Ok(Self { codec, geometry, packets, lost, values })
    }

    /// The ℓ packets that were sent, if nothing but losses happened.
    pub(super) fn fill_losses(&self) -> Result<Cow<'_, Matrix>, Incomplete> {
        if self.lost.rows() == 0 {
            return check_zero(self.geometry, &self.values, 0).map(|()| Cow::Borrowed(&*self.packets));
        }
        self.repair(&self.lost).map(Cow::Owned)
    }

    /// A codeword that fits all but fewer than ℓ − k directions, if the errors show them fully in
    /// the blocks from `block` on, as random ones do (Metzner and Kapturowski's method).
    ///
    /// A combination of checks that is blind to the losses and to those blocks' syndromes is then
    /// blind to every fault. Each of its m coordinates over GF(q) is orthogonal to the directions.
    pub(super) fn guess_errors(&self, block: usize) -> Option<Matrix> {
        let (field, extension, geometry) = (self.codec.field(), self.codec.extension(), self.geometry);
        let blocks = (block..geometry.blocks()).chain(0..block).take(self.values.rows() - self.lost.rows());
        let samples: Vec<Matrix> = blocks.map(|block| geometry.block(&self.values, block)).collect();
        let (_, blind) = self.eliminate(&self.lost, &samples);
        let weights = blind.into_iter().reduce(|mut sum, weights| {
            field.add_scaled(&mut sum, 1, &weights);
            sum
        })?;
        let mut check = vec![0; self.codec.id().k * extension.width()];
        for (weight, parity) in weights.chunks(extension.width()).zip(self.codec.parity.rows()) {
            extension.add_scaled(&mut check, weight, parity);
        }
        let coordinates =
            Matrix::from_words(geometry.order, geometry.m, [check, weights].concat()).transposed();
        self.repair(&Subspace::span(field, coordinates).orthogonal_complement(field)).ok()
    }

    /// Solves for A, given at most ℓ − k independent `directions`, so that H·L has full rank.
    /// The checks that are left over must all hold.
    fn repair(&self, directions: &Matrix) -> Result<Matrix, Incomplete> {
        let (codec, geometry) = (self.codec, self.geometry);
        let (solving, blind) = self.eliminate(directions, &[]);
        let solver = BlockMap::new(codec.extension(), codec.points.as_ref(), [solving, blind].concat());
        let mut faults = geometry.zero_packets(self.values.rows());
        codec.add_image(&solver, geometry, faults.words_mut(), self.values.words());
        check_zero(geometry, &faults, directions.rows())?;
        faults.resize(directions.rows());
        let mut packets = self.packets.clone().into_owned();
        packets.add_product(codec.field(), &directions.transposed(), &faults);
        packets.place(
            0,
            std::slice::from_ref(&(0..geometry.l)),
            &Matrix::unit_rows(geometry.order, geometry.l, geometry.l),
        );
        Ok(packets)
    }

    /// Row-reduces H·L beside the `samples`, which have an element for each check. Gives the
    /// combinations of checks that make each pivot row, and those that make zero.
    fn eliminate(&self, directions: &Matrix, samples: &[Matrix]) -> (Vec<Vec<u64>>, Vec<Vec<u64>>) {
        let (extension, checks) = (self.codec.extension(), self.values.rows());
        let (columns, width) = (directions.rows() + samples.len(), extension.width());
        let (mut echelon, mut blind) = (ExtensionEchelon::new(extension, columns), Vec::new());
        for (check, parity) in self.codec.parity.rows().iter().enumerate() {
            let mut unit = vec![0; checks * width];
            unit[check * width] = 1;
            let whole =
                Matrix::from_words(self.geometry.order, self.geometry.m, [&parity[..], &unit].concat());
            let mut row = directions.times(extension.base(), &whole).into_words();
            samples.iter().for_each(|sample| row.extend_from_slice(sample.row(check)));
            row.extend(unit);
            blind.extend(echelon.insert(row));
        }
        let combinations =
            |rows: Vec<Vec<u64>>| rows.into_iter().map(|mut row| row.split_off(columns * width)).collect();
        (combinations(echelon.into_rows()), combinations(blind))
    }
}
