//! Query parameters that several routes of streams have.

use serde::{Deserialize, Deserializer};

use crate::http::admission::check_limits;
use crate::http::input::{Flag, Text, Unsigned, lenient, positive};
use crate::http::problem::Problem;
use crate::http::settings::Settings;
use crate::stream::{Link, StreamOptions, StreamTrials};

const MOST_HOPS: usize = 64;
const DEFAULT_TRIALS: usize = 100;

/// A finite number from 0 up, such as 2.5 or 1e3.
#[derive(Clone, Copy)]
pub(super) struct Amount(pub(super) f64);

#[derive(Clone, Copy)]
pub(super) struct StreamId(pub(super) u32);

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, |value| {
            // A query turns the unescaped plus of 1e+05 into a space.
            let number = value.string()?.trim().replace("e ", "e+").parse::<f64>().ok();
            let number = number.filter(|number| number.is_finite() && *number >= 0.0);
            number.map(f64::abs).map(Self).ok_or_else(|| Problem::value(value.must_be("a number from 0 up")))
        })
    }
}

impl<'de> Deserialize<'de> for StreamId {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, |value| {
            let id = value.whole()?.try_into();
            id.map(Self).map_err(|_| Problem::value(value.must_be("a whole number below 2^32")))
        })
    }
}

pub(super) fn is_live(live: Option<Flag>) -> bool {
    live.unwrap_or_default().0
}

/// The parameters that shape a stream's datagrams.
pub(super) struct Sending {
    pub(super) code: Option<Text>,
    pub(super) datagram_bytes: Option<Unsigned>,
    pub(super) inner_bytes: Option<Unsigned>,
    pub(super) count: Option<Unsigned>,
}

impl Sending {
    /// The library's defaults for what is absent. Its code is not yet held to the operator's limits.
    pub(super) fn unchecked_options(self, settings: &Settings) -> Result<StreamOptions, Problem> {
        let defaults = StreamOptions::default();
        Ok(StreamOptions {
            code: self.code.map_or(Ok(defaults.code.clone()), |Text(code)| code.trim().parse())?,
            datagram_bytes: self.datagram_bytes.map_or(defaults.datagram_bytes, Unsigned::count),
            inner_bytes: self.inner_bytes.map(Unsigned::count),
            count: positive("count", self.count, ("max_rows", settings.max_rows))?,
            ..defaults
        })
    }

    pub(super) fn options(self, settings: &Settings) -> Result<StreamOptions, Problem> {
        let options = self.unchecked_options(settings)?;
        let hint = format!("take another code than {}", options.code);
        check_limits(&options.code, settings).map_err(|problem| problem.with_hint(&hint))?;
        Ok(options)
    }
}

/// The bytes that are sent of one generation, or worked on if that is more.
pub(super) fn generation_bytes(options: &StreamOptions) -> usize {
    options.count.unwrap_or(0).max(options.code.l()).saturating_mul(options.datagram_bytes)
}

/// The parameters of seeded trials.
pub(super) struct Repeating {
    pub(super) hops: Option<Unsigned>,
    pub(super) trials: Option<Unsigned>,
    pub(super) seed: Option<Unsigned>,
}

impl Repeating {
    pub(super) fn trials(
        self,
        options: StreamOptions,
        link: Link,
        settings: &Settings,
    ) -> Result<StreamTrials, Problem> {
        let hops = self.hops.map_or(1, Unsigned::count);
        if !(1..=MOST_HOPS).contains(&hops) {
            return Err(Problem::value(format!("hops = {hops} must be from 1 to {MOST_HOPS}")).about("hops"));
        }
        let trials = positive("trials", self.trials, ("max_trials", settings.max_trials))?;
        let trials = trials.unwrap_or(settings.max_trials.min(DEFAULT_TRIALS));
        Ok(StreamTrials {
            options,
            link,
            hops,
            trials,
            seed: Unsigned::seed(self.seed),
            ..StreamTrials::default()
        })
    }
}

/// Declares a query with the figures of a link after its own members, and a method `link` that reads them.
/// A query cannot be flattened into another, since it must know all of its names to refuse the rest.
macro_rules! query_with_link {
    (struct $name:ident { $($members:tt)* }) => {
        #[derive(serde::Deserialize, utoipa::IntoParams)]
        #[into_params(parameter_in = Query)]
        struct $name {
            /// The share of datagrams that is lost; 0 by default.
            #[param(value_type = Option<f64>, minimum = 0, maximum = 1)]
            loss: Option<Fraction>,
            /// How many are lost in a row, on average. At 1, the default, losses are independent.
            #[param(value_type = Option<f64>, minimum = 1)]
            loss_burst: Option<Amount>,
            /// The chance that a bit is flipped, in the envelope too; 0 by default.
            #[param(value_type = Option<f64>, minimum = 0, maximum = 1)]
            bit_error_rate: Option<Fraction>,
            /// Runs of noise for each datagram, on average; 0 by default.
            #[param(value_type = Option<f64>, minimum = 0, maximum = 100)]
            bursts: Option<Amount>,
            /// The length of each run; 64 by default.
            #[param(value_type = Option<u32>)]
            burst_bytes: Option<Unsigned>,
            /// The share of datagrams in which the sending node replaces all after the envelope by noise; 0 by default.
            #[param(value_type = Option<f64>, minimum = 0, maximum = 1)]
            corrupt: Option<Fraction>,
            /// The chance that a datagram arrives twice; 0 by default.
            #[param(value_type = Option<f64>, minimum = 0, maximum = 1)]
            duplicate: Option<Fraction>,
            /// The chance that it arrives after up to 32 later ones; 0 by default.
            #[param(value_type = Option<f64>, minimum = 0, maximum = 1)]
            reorder: Option<Fraction>,
            $($members)*
        }

        impl $name {
            fn link(&self) -> Link {
                let clean = Link::default();
                let share = |given: Option<Fraction>| given.map_or(0.0, |share| share.0);
                Link {
                    loss: share(self.loss),
                    loss_burst: self.loss_burst.map_or(clean.loss_burst, |length| length.0),
                    bit_error_rate: share(self.bit_error_rate),
                    bursts: self.bursts.map_or(0.0, |bursts| bursts.0),
                    burst_bytes: self.burst_bytes.map_or(clean.burst_bytes, Unsigned::count),
                    corruption: share(self.corrupt),
                    duplication: share(self.duplicate),
                    reordering: share(self.reorder),
                    ..clean
                }
            }
        }
    };
}
pub(super) use query_with_link;
