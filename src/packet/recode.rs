//! A relay: it sends random combinations of what it has, and may be made to corrupt some.

use super::geometry::{Geometry, bytes_mut};
use super::{Generation, Lengths, PacketCodec};
use crate::Error;
use crate::error::ErrorKind;
use crate::linalg::{Random, Subspace};

/// What to make of each generation.
pub(crate) struct Relay {
    geometry: Geometry,
    count: Option<usize>,
    corrupt: usize,
    seed: u64,
}

impl Relay {
    pub(crate) fn packet_bytes(&self) -> usize {
        self.geometry.packet_bytes()
    }

    /// How many packets leave for this generation.
    pub(crate) fn count(&self, generation: &Generation) -> usize {
        self.count.unwrap_or_else(|| generation.of_length(self.packet_bytes()).count())
    }
}

impl PacketCodec {
    /// Plans `count` combinations a generation, or as many as came, with `corrupt` of them noise.
    pub(crate) fn relay(
        &self,
        generations: &[Generation],
        lengths: Lengths,
        (count, corrupt): (Option<usize>, usize),
        seed: u64,
    ) -> Result<Relay, Error> {
        let Some(&geometry) = self.geometries(generations, lengths).first() else {
            let detail = self.no_usable_packet(generations);
            return Err(Error::new(ErrorKind::InvalidShape, detail));
        };
        let relay = Relay { geometry, count, corrupt, seed };
        match generations.iter().map(|generation| relay.count(generation)).min() {
            Some(fewest) if fewest < corrupt => {
                let detail =
                    format!("corrupt = {corrupt} must be at most the packets of a generation, {fewest}");
                Err(Error::invalid("corrupt", detail))
            }
            _ => Ok(relay),
        }
    }

    /// The combinations keep as much of the rank as their number allows.
    pub(crate) fn recode(&self, relay: &Relay, position: usize, generation: &Generation) -> Generation {
        let (field, geometry, count) = (self.field(), relay.geometry, relay.count(generation));
        let mut random = Random::new(relay.seed, position as u64);
        let held = Subspace::span(field, geometry.read(generation));
        let mut mixed = random.full_rank(field, count, held.dimension()).times(field, held.basis());
        let mut intact: Vec<usize> = (0..count).collect();
        for _ in 0..relay.corrupt {
            let victim = intact.swap_remove(random.below(intact.len() as u32) as usize);
            random.fill(&mut bytes_mut(mixed.row_mut(victim))[..geometry.packet_bytes()]);
        }
        geometry.write(mixed)
    }
}
