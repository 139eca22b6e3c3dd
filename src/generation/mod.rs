//! The geometry of a generation, its parity and its correction. Nothing here knows what a frame holds, so packets
//! and streams share it.

mod basis;
mod bit_matrix;
mod block_map;
mod combine;
mod correct;
mod echelon;
mod fourier;
mod geometry;
mod groups;
mod limb_writer;
mod order;
mod polynomials;
mod subsets;
#[cfg(test)]
mod tests;
mod transform;
mod uncorrected;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use basis::PacketBasis;
#[cfg(test)]
pub(crate) use combine::beside;
pub(crate) use combine::{combine, residues, rows_of, stacked};
pub(crate) use correct::{Corrected, FrameCheck};
pub(crate) use geometry::{Arrangement, Geometry, bytes, bytes_mut};
pub(crate) use limb_writer::LimbWriter;
pub(crate) use subsets::packets_between_attempts;
pub(crate) use uncorrected::Uncorrected;

use crate::code::{Code, CodeId};
use crate::error::{Error, ErrorKind};
use crate::field::{Extension, Field, is_zero};
use crate::linalg::{Matrix, Random};
use block_map::BlockMap;
use correct::Checks;
use transform::Transform;

/// The tables with which a code's generations are encoded and corrected.
pub(crate) struct Coder {
    code: Arc<Code>,
    transform: Option<Transform>,
    checks: Checks,
    /// From the k data packets to the ℓ − k parity packets.
    parity: BlockMap,
}

impl Coder {
    pub(crate) fn new(code: Arc<Code>) -> Result<Self, Error> {
        Self::check_field(code.id())?;
        let CodeId { l, k, .. } = *code.id();
        let gabidulin = code.first_gabidulin();
        let transform = Transform::new(gabidulin.field);
        let checks = Checks::new(gabidulin, l, k);
        let data_rows = rows_of(&checks.systematic, (0..k).filter(|_| k < l));
        let parity = BlockMap::lasting(gabidulin.field, transform.as_ref(), Cow::Owned(data_rows));
        Ok(Self { code, transform, checks, parity })
    }

    pub(crate) fn check_field(id: &CodeId) -> Result<(), Error> {
        match id.field.order {
            2 | 256 => Ok(()),
            q => Err(Error::new(
                ErrorKind::UnsupportedField,
                format!("packets need q = 2 or q = 256, not q = {q}"),
            )),
        }
    }

    /// Bytes held beside the code.
    pub(crate) fn footprint(&self) -> usize {
        self.parity.footprint()
            + self.checks.footprint()
            + self.transform.as_ref().map_or(0, Transform::footprint)
    }

    /// Bytes held, the code's too.
    pub(crate) fn footprint_with_code(&self) -> usize {
        self.footprint() + self.code.footprint()
    }

    pub(crate) fn id(&self) -> &CodeId {
        self.code.id()
    }

    pub(crate) fn field(&self) -> &Field {
        self.code.field()
    }

    fn extension(&self) -> &dyn Extension {
        self.code.first_gabidulin().field
    }

    /// The ℓ packets whose frame starts with these parts, and goes on with zeros.
    pub(crate) fn codeword(&self, geometry: Geometry, parts: &[&[u8]]) -> Matrix {
        let mut parts = parts.to_vec();
        let mut rows = Vec::with_capacity(geometry.l * geometry.width());
        let units = Matrix::unit_rows(geometry.order, geometry.l, geometry.l);
        for row in 0..geometry.l {
            let (mut packet, mut room) = (LimbWriter::new(&mut rows), geometry.payload_bytes());
            packet.write(&bytes(units.row(row))[..geometry.header_bytes()]);
            for part in parts.iter_mut().filter(|part| !part.is_empty()) {
                let (now, later) = part.split_at(part.len().min(room));
                packet.write(now);
                room -= now.len();
                *part = later;
            }
            rows.resize((row + 1) * geometry.width(), 0);
        }
        let mut packets = geometry.packets(rows);
        self.fill_parity(geometry, &mut packets);
        packets
    }

    /// Completes ℓ packets of which the first k have their payloads, and the others zeros.
    pub(crate) fn fill_parity(&self, geometry: Geometry, packets: &mut Matrix) {
        let (data, parity) = packets.limbs_mut().split_at_mut(self.id().k * geometry.width());
        self.add_parity(geometry, parity, data);
    }

    /// Some of a generation's endless sequence: its ℓ `rows`, and then combinations of them that are
    /// not zero, each drawn from the numbers that `random` gives for its place.
    pub(crate) fn packets_at(
        &self,
        rows: Matrix,
        places: Range<u32>,
        random: impl Fn(u32) -> Random,
    ) -> Matrix {
        let (order, l) = (self.field().order(), self.id().l);
        if places == (0..l as u32) {
            return rows;
        }
        let mut weights = Matrix::zero(order, places.len(), l);
        for (row, place) in places.enumerate() {
            if (place as usize) < l {
                weights.set(row, place as usize, 1);
                continue;
            }
            let mut random = random(place);
            while is_zero(weights.row(row)) {
                weights.row_mut(row).copy_from_slice(random.matrix(order, 1, l).limbs());
            }
        }
        let mut packets = Matrix::zero(order, weights.rows(), rows.columns());
        combine(self.field(), packets.limbs_mut(), &weights, rows.limbs(), rows.width());
        packets
    }

    /// [`residues`] in this code's field.
    pub(crate) fn residues(&self, geometry: Geometry, packets: &[u64], codeword: &Matrix) -> Matrix {
        residues(self.field(), geometry, packets, codeword)
    }

    /// Adds the parity of the k packets `data` to the payloads of ℓ − k others.
    fn add_parity(&self, geometry: Geometry, others: &mut [u64], data: &[u64]) {
        self.add_image(&self.parity, geometry, others, &Vec::from_iter(data.chunks_exact(geometry.width())));
    }
}
