//! Putting recovered generations back together, or saying exactly why not.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use super::correct::{Corrected, Failure};
use super::frame::{Frame, Whole};
use super::geometry::Geometry;
use super::{Generation, PacketCodec};
use crate::work;

/// A reason names at most this many generations or ranges of them.
const MOST_LISTED: usize = 8;

/// Why packets did not give the data back. Its text says which generations failed or are missing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Undecodable(String);

impl fmt::Display for Undecodable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Undecodable {}

/// What is known of the packets' length.
#[derive(Clone, Copy)]
pub(crate) struct Lengths {
    /// Tried first.
    pub(crate) stated: Option<usize>,
    /// Longer packets count as lost.
    pub(crate) longest: usize,
}

pub(crate) struct Recovery {
    pub(crate) data: Result<Vec<u8>, Undecodable>,
    /// In the order given; `None` for one that failed.
    pub(crate) generations: Vec<Option<Report>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Report {
    pub(crate) number: u32,
    pub(crate) erasures: usize,
    pub(crate) errors: usize,
}

impl PacketCodec {
    /// The data, from generations in any order.
    ///
    /// # Errors
    /// If a generation is missing or beyond repair, or a checksum fails.
    pub fn decode(&self, generations: &[Generation]) -> Result<Vec<u8>, Undecodable> {
        self.recover(generations, Lengths { stated: None, longest: usize::MAX }).data
    }

    /// Tries the likeliest packet lengths in turn; packets of any other length count as lost.
    pub(crate) fn recover(&self, generations: &[Generation], lengths: Lengths) -> Recovery {
        let decoded = |recovery: &Recovery| recovery.generations.iter().flatten().count();
        let mut best: Option<Recovery> = None;
        for geometry in self.geometries(generations, lengths) {
            let recovery = self.recover_as(geometry, generations);
            if recovery.data.is_ok() {
                return recovery;
            }
            if best.as_ref().is_none_or(|best| decoded(&recovery) > decoded(best)) {
                best = Some(recovery);
            }
        }
        best.unwrap_or_else(|| {
            let reason = format!(
                "{}; each generation needs {} independent packets",
                self.no_usable_packet(generations),
                self.id().k
            );
            Recovery { data: Err(Undecodable(reason)), generations: vec![None; generations.len()] }
        })
    }

    /// Says why there is no geometry.
    pub(super) fn no_usable_packet(&self, generations: &[Generation]) -> String {
        let (id, header) = (self.id(), Geometry::new(self.id(), 0).header_bytes());
        match generations.iter().flat_map(Generation::packets).next().map(<[u8]>::len) {
            None => "no packet arrived".into(),
            Some(length) => format!(
                "no packet has a usable length: the first has {length} bytes, and those of {id} have \
                 {header} + {}·b for a whole b from 1 up to the size limit, so check the code id",
                id.m
            ),
        }
    }

    /// The geometries that the packets' lengths allow: the stated one, then the most common.
    pub(super) fn geometries(&self, generations: &[Generation], lengths: Lengths) -> Vec<Geometry> {
        let mut counts = BTreeMap::<usize, usize>::new();
        generations
            .iter()
            .flat_map(Generation::packets)
            .for_each(|packet| *counts.entry(packet.len()).or_default() += 1);
        let mut counts: Vec<_> =
            counts.into_iter().filter(|&(length, _)| length <= lengths.longest).collect();
        counts.sort_by_key(|&(length, count)| Reverse((Some(length) == lengths.stated, count, length)));
        counts
            .into_iter()
            .filter_map(|(length, _)| Geometry::of_packet(self.id(), length))
            .take(MOST_LISTED)
            .collect()
    }

    fn recover_as(&self, geometry: Geometry, generations: &[Generation]) -> Recovery {
        let outcomes = work::map(generations, |generation| self.correct(geometry, generation));
        let report =
            |&Corrected { ref frame, erasures, errors }| Report { number: frame.number, erasures, errors };
        let reports = outcomes.iter().map(|outcome| outcome.as_ref().ok().map(report)).collect();
        let data = join(outcomes.iter().flatten().map(|corrected| &corrected.frame)).map_err(|problem| {
            let failures =
                outcomes.iter().enumerate().filter_map(|(at, outcome)| Some((at, *outcome.as_ref().err()?)));
            let failures = failures.map(|(at, failure)| format!("generations[{at}] {failure}"));
            Undecodable([problem, list(failures, "; ")].join("; ").trim_end_matches("; ").to_owned())
        });
        Recovery { data, generations: reports }
    }
}

/// Allocates only for the frames at hand, whatever lengths they claim.
fn join<'a>(frames: impl Iterator<Item = &'a Frame>) -> Result<Vec<u8>, String> {
    let mut frames: Vec<&Frame> = frames.collect();
    frames.sort_by_key(|frame| frame.number);
    let first = *frames.first().ok_or("no generation was recovered")?;
    if let Some(other) = frames.iter().find(|frame| frame.whole != first.whole) {
        return Err(format!(
            "generation {} and generation {} belong to different data, of {} and {} bytes with different checksums",
            first.number, other.number, first.whole.length, other.whole.length
        ));
    }
    frames.dedup_by_key(|frame| frame.number);
    let count = first.generations();
    if (frames.len() as u64) < count {
        let numbers = frames.iter().map(|frame| u64::from(frame.number));
        let gaps =
            [0].into_iter().chain(numbers.clone().map(|number| number + 1)).zip(numbers.chain([count]));
        let gaps = gaps.filter(|(start, end)| start < end).map(|(start, end)| match end - 1 {
            last if last == start => start.to_string(),
            last => format!("{start} to {last}"),
        });
        return Err(format!("missing generation {} (of {count}, numbered from 0)", list(gaps, ", ")));
    }
    let data = frames.iter().map(|frame| frame.piece()).collect::<Vec<_>>().concat();
    if Whole::of(&data) == first.whole { Ok(data) } else { Err("the data fails its checksum".into()) }
}

fn list(mut items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut listed: Vec<String> = items.by_ref().take(MOST_LISTED).collect();
    listed.extend(Some(items.count()).filter(|&more| more > 0).map(|more| format!("and {more} more")));
    listed.join(separator)
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooFew { missing: 1 } => f.write_str("needs at least 1 more independent packet"),
            Self::TooFew { missing } => write!(f, "needs at least {missing} more independent packets"),
            Self::TooManyErrors => {
                f.write_str("has more errors than its packets can correct, or another code made it")
            }
            Self::Checksum { spare: 0 } => f.write_str(
                "fails its checksum with no packet to spare: it needs 2 more independent packets \
                 for each bad one, or another code made it",
            ),
            Self::Checksum { .. } => f.write_str(
                "fails its checksum: another code or frame version made it, or it has too many errors",
            ),
        }
    }
}
