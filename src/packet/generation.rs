//! Packets that belong together.

use std::fmt;
use std::ops::Range;

use super::geometry::{bytes, bytes_mut};

/// The packets of one generation, in any order. Collect byte slices to make one.
#[derive(Clone, Default)]
pub struct Generation {
    /// Words, so that a matrix of packets becomes a generation without a copy.
    words: Vec<u64>,
    /// The bytes of each packet.
    spans: Vec<Range<usize>>,
}

impl Generation {
    /// The packets.
    pub fn packets(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.spans.iter().map(|span| &bytes(&self.words)[span.clone()])
    }

    /// Packets of `length` bytes, each padded to whole words.
    pub(super) fn from_words(words: Vec<u64>, length: usize) -> Self {
        let starts = (0..8 * words.len()).step_by(length.next_multiple_of(8));
        Self { spans: starts.map(|start| start..start + length).collect(), words }
    }

    /// The memory that the packets take.
    pub(crate) fn footprint(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.spans[..])
    }

    pub(super) fn of_length(&self, bytes: usize) -> impl Iterator<Item = &[u8]> + Clone {
        self.packets().filter(move |packet| packet.len() == bytes)
    }
}

impl<P: AsRef<[u8]>> FromIterator<P> for Generation {
    fn from_iter<I: IntoIterator<Item = P>>(packets: I) -> Self {
        let packets = Vec::from_iter(packets);
        let mut words =
            vec![0; packets.iter().map(|packet| packet.as_ref().len()).sum::<usize>().div_ceil(8)];
        let mut end = 0;
        let place = |packet: P| {
            let span = end..end + packet.as_ref().len();
            bytes_mut(&mut words)[span.clone()].copy_from_slice(packet.as_ref());
            end = span.end;
            span
        };
        Self { spans: packets.into_iter().map(place).collect(), words }
    }
}

impl fmt::Debug for Generation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.packets()).finish()
    }
}
