//! Taking known faults out of the packets.

use super::Corrected;
use super::arranged::Arranged;
use crate::generation::combine::{combine, rows_of, stacked};
use crate::generation::{Geometry, bytes};
use crate::linalg::Matrix;

/// The arranged packets less L·A are a codeword.
pub(super) struct Repair<'a> {
    pub(super) received: &'a Arranged<'a>,
    /// The columns of L as rows, those of the lost packets first.
    pub(super) directions: Matrix,
    /// A, with a row for each direction.
    pub(super) faults: Matrix,
}

impl Repair<'_> {
    /// The frame and what was corrected, if it passes its checks.
    pub(super) fn open(&self) -> Option<Corrected> {
        let Arranged { geometry, ref foreign, ref present, coder, .. } = *self.received;
        let frame = self.frame()?;
        // The directions are independent, so the errors span as much as their faults do.
        let errors = rows_of(&self.faults, geometry.l - present.len()..self.faults.rows());
        Some(self.received.corrected(frame, stacked(errors, foreign).into_rank(coder.field())))
    }

    /// The frame, if it passes its checks. Only the k packets that carry it are repaired.
    fn frame(&self) -> Option<Vec<u8>> {
        /// So many bytes stay in the cache on their way into the frame.
        const BYTES_AT_ONCE: usize = 32 << 10;
        /// The kernels multiply so many rows together.
        const TILE_ROWS: usize = 4;
        let Arranged { coder, geometry, .. } = *self.received;
        let (width, k, weights) = (geometry.width(), coder.id().k, self.directions.transposed());
        let rows_at_once = BYTES_AT_ONCE.div_ceil(8 * width).next_multiple_of(TILE_ROWS);
        let (mut frame, mut repaired) = (Vec::with_capacity(k * geometry.payload_bytes()), Vec::new());
        for (part, mut data) in self.received.data().chunks(rows_at_once * width).enumerate() {
            if self.faults.rows() > 0 {
                data.clone_into(&mut repaired);
                let weights = rows_of(&weights, (part * rows_at_once..).take(data.len() / width));
                combine(coder.field(), &mut repaired, &weights, self.faults.limbs(), width);
                data = &repaired;
            }
            data.chunks_exact(width).for_each(|row| frame.extend_from_slice(&bytes(row)[geometry.payload()]));
        }
        Some(frame).filter(|frame| (self.received.check)(frame))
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
