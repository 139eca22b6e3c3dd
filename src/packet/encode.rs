//! Making a generation's packets: k carry the frame, ℓ − k its parity, and any further ones are
//! random combinations.

use std::ops::Range;

use super::PacketCodec;
use super::wire::{Generation, Layout, frame};
use crate::error::Error;
use crate::linalg::Random;

impl PacketCodec {
    /// The ℓ packets of each generation, all at once. Without `max_packet_bytes` there is one
    /// generation. A [`Sender`](crate::Sender) makes them on demand.
    ///
    /// # Errors
    /// If packets of `max_packet_bytes` have no room for data.
    pub fn encode(&self, data: &[u8], max_packet_bytes: Option<usize>) -> Result<Vec<Generation>, Error> {
        let layout = Layout::new(self.id(), frame::Fingerprint::of(data), max_packet_bytes)?;
        let generation = |number| {
            let Range { start, end } = layout.piece(number);
            self.packets(&layout, number, &data[start as usize..end as usize], 0..self.id().l as u32)
        };
        Ok((0..layout.generations()).map(generation).collect())
    }

    /// The packets with these places in the endless sequence of the generation that carries `piece`.
    pub(super) fn packets(
        &self,
        layout: &Layout,
        number: u32,
        piece: &[u8],
        places: Range<u32>,
    ) -> Generation {
        let header = frame::header(self.checksum_seed, number, layout.data, piece, layout.capacity);
        let codeword = self.coder.codeword(layout.geometry, &[&header, piece]);
        // The draws depend only on the packet's name, so any replica makes the same packet.
        let random = |place| Random::new(layout.data.checksum, u64::from(number) << 32 | u64::from(place));
        let packets = self.coder.packets_at(codeword, places, random);
        layout.geometry.write(packets).with_number(number)
    }
}
