//! Packets that belong together.

/// The packets of one generation, in any order. Collect byte slices to make one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Generation {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Generation {
    /// The packets.
    pub fn packets(&self) -> impl Iterator<Item = &[u8]> + Clone {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.bytes[start..end])
    }

    pub(crate) fn with_capacity(packets: usize, bytes: usize) -> Self {
        Self { bytes: Vec::with_capacity(bytes), ends: Vec::with_capacity(packets) }
    }

    pub(crate) fn push(&mut self, packet: &[u8]) {
        self.bytes.extend_from_slice(packet);
        self.ends.push(self.bytes.len());
    }

    /// The bytes of all packets.
    pub(crate) fn total_bytes(&self) -> usize {
        self.bytes.len()
    }

    pub(super) fn of_length(&self, bytes: usize) -> impl Iterator<Item = &[u8]> + Clone {
        self.packets().filter(move |packet| packet.len() == bytes)
    }
}

impl<P: AsRef<[u8]>> FromIterator<P> for Generation {
    fn from_iter<I: IntoIterator<Item = P>>(packets: I) -> Self {
        let mut generation = Self::default();
        packets.into_iter().for_each(|packet| generation.push(packet.as_ref()));
        generation
    }
}
