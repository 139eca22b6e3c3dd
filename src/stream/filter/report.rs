//! What a decoding has met.

#[cfg(feature = "server")]
use serde::Serialize;

use super::{no_stream, oversized};
use crate::stream::Gap;

/// A reason names at most this many gaps or streams.
const MOST_NAMED: usize = 8;

/// What some datagrams held, and how near to failing they were.
/// [`DecodeFilter::report`](crate::DecodeFilter::report) has an example.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "server", derive(Serialize))]
#[non_exhaustive]
pub struct StreamReport {
    /// Whether every byte of the stream was recovered, up to its true end.
    pub whole: bool,
    /// The stream that was followed.
    #[cfg_attr(feature = "server", serde(skip_serializing_if = "Option::is_none"))]
    pub stream_id: Option<u32>,
    /// The id of the code of its longest datagrams.
    #[cfg_attr(feature = "server", serde(skip_serializing_if = "Option::is_none"))]
    pub code: Option<String>,
    /// Their length.
    #[cfg_attr(feature = "server", serde(skip_serializing_if = "Option::is_none"))]
    pub datagram_bytes: Option<usize>,
    /// Their bytes of inner parity.
    #[cfg_attr(feature = "server", serde(skip_serializing_if = "Option::is_none"))]
    pub inner_bytes: Option<usize>,
    /// The bytes that were recovered.
    pub recovered_bytes: u64,
    /// The first 10,000 runs of bytes that were not.
    pub gaps: Vec<Gap>,
    /// How many such runs there are.
    pub gap_count: u64,
    /// How many recovered generations had how much to spare, the weakest first. Empty unless links are counted.
    pub spare: Vec<SpareDatagrams>,
    /// What each link brought. Empty unless links are counted.
    pub links: Vec<LinkReport>,
    /// The bytes of the input that were in no datagram.
    pub skipped_bytes: u64,
    /// Datagrams whose generations were too large for the limit on memory.
    pub oversized_datagrams: u64,
    /// The first 64 other streams.
    pub other_streams: Vec<OtherStream>,
}

/// The generations of a [`StreamReport`] that were equally near to failing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "server", derive(Serialize))]
#[non_exhaustive]
pub struct SpareDatagrams {
    /// The independent sound or mended datagrams that each had beyond k, and so could have lost. Below 0,
    /// it was recovered only with damaged ones.
    pub datagrams: i32,
    /// How many generations had just so many.
    pub generations: u64,
}

/// How the datagrams of one link of a [`StreamReport`] arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "server", derive(Serialize))]
#[non_exhaustive]
pub struct LinkReport {
    /// The link's number, from 0.
    pub link: usize,
    /// With no wrong byte.
    pub sound: u64,
    /// With wrong bytes, all of which were mended.
    pub mended: u64,
    /// With more than that.
    pub damaged: u64,
    /// Sound or mended, but not of the generation that the envelope names.
    pub foreign: u64,
}

/// A stream that a [`StreamReport`] is not about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "server", derive(Serialize))]
#[non_exhaustive]
pub struct OtherStream {
    /// Its id.
    pub stream_id: u32,
    /// How many of its datagrams came.
    pub datagrams: u64,
}

impl StreamReport {
    /// What is missing, in words, unless the stream is whole.
    pub fn failure(&self) -> Option<String> {
        if self.whole {
            return None;
        }
        let mut parts = Vec::new();
        match (self.stream_id, &self.code) {
            (_, Some(_)) => parts.extend(self.gaps.iter().take(MOST_NAMED).map(Gap::to_string)),
            _ if self.oversized_datagrams > 0 => {}
            (Some(wanted), None) if !self.other_streams.is_empty() => {
                let others =
                    self.other_streams.iter().take(MOST_NAMED).map(|other| other.stream_id.to_string());
                parts.push(format!(
                    "no datagram is of the stream {wanted}, but there are some of {}",
                    Vec::from_iter(others).join(", ")
                ));
            }
            (_, None) => parts.push(no_stream(self.skipped_bytes)),
        }
        if self.gap_count > MOST_NAMED as u64 {
            parts.push(format!("there are {} gaps in all", self.gap_count));
        }
        if self.oversized_datagrams > 0 {
            parts.push(oversized(self.oversized_datagrams));
        }
        Some(parts.join("; "))
    }
}
