//! Cutting data into generations, and coding each: k packets carry the frame, ℓ − k its parity.

use super::frame::{self, HEADER_BYTES, Whole};
use super::geometry::{Geometry, bytes_mut};
use super::{Generation, PacketCodec};
use crate::Error;

/// How one piece of data is cut up.
pub(crate) struct Plan<'a> {
    data: &'a [u8],
    whole: Whole,
    geometry: Geometry,
    /// Bytes of data in each generation but the last.
    capacity: usize,
}

impl Plan<'_> {
    pub(crate) fn generations(&self) -> usize {
        self.whole.generations(self.capacity) as usize
    }

    pub(crate) fn packet_bytes(&self) -> usize {
        self.geometry.packet_bytes()
    }
}

impl PacketCodec {
    /// The ℓ packets of each generation. Without `max_packet_bytes` there is one generation.
    ///
    /// # Errors
    /// If packets of `max_packet_bytes` have no room for data.
    pub fn encode(&self, data: &[u8], max_packet_bytes: Option<usize>) -> Result<Vec<Generation>, Error> {
        let plan = self.plan(data, max_packet_bytes)?;
        Ok((0..plan.generations()).map(|number| self.encode_generation(&plan, number)).collect())
    }

    /// Takes the fewest generations that the packet size allows, then the shortest packets that do.
    pub(crate) fn plan<'a>(
        &self,
        data: &'a [u8],
        max_packet_bytes: Option<usize>,
    ) -> Result<Plan<'a>, Error> {
        let id = self.id();
        let holding = |piece: usize| Geometry::new(id, (piece.max(1) + HEADER_BYTES).div_ceil(id.k * id.m));
        let capacity = |geometry: Geometry| id.k * geometry.payload_bytes() - HEADER_BYTES;
        let mut geometry = holding(data.len());
        if let Some(most) = max_packet_bytes.filter(|&most| most < geometry.packet_bytes()) {
            let least = holding(data.len().div_ceil(u32::MAX as usize)).packet_bytes();
            if most < least {
                let detail = format!(
                    "max_packet_bytes = {most} is too small for {id}: the least that works is {least}"
                );
                return Err(Error::invalid("max_packet_bytes", detail));
            }
            let longest = Geometry::new(id, (most - geometry.header_bytes()) / id.m);
            geometry = holding(data.len().div_ceil(data.len().div_ceil(capacity(longest))));
        }
        Ok(Plan { data, whole: Whole::of(data), geometry, capacity: capacity(geometry) })
    }

    pub(crate) fn encode_generation(&self, plan: &Plan<'_>, number: usize) -> Generation {
        let (id, geometry) = (self.id(), plan.geometry);
        let piece = &plan.data[number * plan.capacity..plan.data.len().min((number + 1) * plan.capacity)];
        let header = frame::header(self.checksum_seed, number as u32, plan.whole, piece, plan.capacity);
        let (mut parts, mut packets) = ([&header[..], piece], geometry.zero_packets(id.l));
        for row in 0..id.l {
            packets.set(row, row, 1);
            let mut room = &mut bytes_mut(packets.row_mut(row))[geometry.payload()];
            for part in &mut parts {
                let (now, later) = part.split_at(part.len().min(room.len()));
                room[..now.len()].copy_from_slice(now);
                (room, *part) = (&mut room[now.len()..], later);
            }
        }
        let (data, parity) = packets.words_mut().split_at_mut(id.k * geometry.width());
        self.add_image(&self.parity, geometry, parity, data);
        geometry.write(packets)
    }
}
