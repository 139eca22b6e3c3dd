//! What a bad link does to datagrams.

use crate::error::Error;
use crate::linalg::Random;
use crate::packet::simulation::noise::{BitErrors, check_chance, uniform};

/// The harm on one hop. [`StreamTrials::recovery`](crate::StreamTrials::recovery) has an example.
///
/// Bursts and a relay's faults are dealt out evenly: at 0.25, just 8 fall on 32 datagrams that are
/// sent together. Losses and bit errors are independent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The chance that a datagram is lost.
    pub loss: f64,
    /// The chance that a bit is flipped, in the envelope too.
    pub bit_error_rate: f64,
    /// Runs of noise for each datagram, on average, up to 100. Each falls anywhere in any of them.
    pub bursts: f64,
    /// The length of each run.
    pub burst_bytes: usize,
    /// The share of datagrams in which the sending node has replaced all after the envelope by noise.
    pub corruption: f64,
    /// The share that it has replaced by valid datagrams of other data.
    pub forgery: f64,
}

impl Link {
    pub(super) fn check(&self) -> Result<(), Error> {
        const MOST_BURSTS: f64 = 100.0;
        check_chance("loss", self.loss)?;
        check_chance("bit_error_rate", self.bit_error_rate)?;
        check_chance("corruption", self.corruption)?;
        check_chance("forgery", self.forgery)?;
        if !(0.0..=MOST_BURSTS).contains(&self.bursts) {
            return Err(Error::invalid(
                "bursts",
                format!("bursts = {} must be from 0 to {MOST_BURSTS}", self.bursts),
            ));
        }
        Ok(())
    }

    /// The datagrams as they arrive, after all harm but the sending node's.
    pub(super) fn carry(&self, mut datagrams: Vec<Vec<u8>>, random: &mut Random) -> Vec<Vec<u8>> {
        for _ in 0..dealt_out(self.bursts, datagrams.len(), random) {
            let victim = random.below(datagrams.len() as u32) as usize;
            let datagram = &mut datagrams[victim];
            let length = self.burst_bytes.min(datagram.len());
            let start = random.below((datagram.len() - length + 1) as u32) as usize;
            random.fill(&mut datagram[start..start + length]);
        }
        let bit_errors = BitErrors::new(self.bit_error_rate);
        datagrams.retain_mut(|datagram| {
            bit_errors.apply(datagram, random);
            uniform(random) >= self.loss
        });
        datagrams
    }
}

/// The places of this share of `count` datagrams.
pub(super) fn victims(share: f64, count: usize, random: &mut Random) -> Vec<usize> {
    let mut places = Vec::from_iter(0..count);
    (0..dealt_out(share, count, random))
        .map(|_| places.swap_remove(random.below(places.len() as u32) as usize))
        .collect()
}

/// `rate` times `count`, rounded at random so that it is right on average.
fn dealt_out(rate: f64, count: usize, random: &mut Random) -> usize {
    let mean = rate * count as f64;
    mean as usize + usize::from(uniform(random) < mean.fract())
}
