//! Timing jobs side by side. They take short turns, which gives all the same luck with other processes,
//! and a turn's later runs have warm caches.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// On a shared host, a neighbour can slow everything for seconds.
const BUDGET: Duration = Duration::from_secs(3);
const RUNS_IN_A_TURN: usize = 5;

/// Something to time.
pub(crate) struct Job<'a> {
    /// Gives the time of its best run.
    turn: Box<dyn FnMut() -> Duration + 'a>,
    /// The bytes of data that one run moves.
    bytes: usize,
}

impl<'a> Job<'a> {
    pub(crate) fn new<T>(bytes: usize, mut run: impl FnMut() -> T + 'a) -> Self {
        Self::in_turns(bytes, move || {
            let started = Instant::now();
            drop(black_box(run()));
            started.elapsed()
        })
    }

    /// `run` gives its own time, so that it can leave its preparation out.
    pub(crate) fn in_turns(bytes: usize, mut run: impl FnMut() -> Duration + 'a) -> Self {
        Self::timing_itself(bytes, move || (0..RUNS_IN_A_TURN).map(|_| run()).min().unwrap())
    }

    /// `turn` makes several runs, and gives the time of the best.
    pub(crate) fn timing_itself(bytes: usize, turn: impl FnMut() -> Duration + 'a) -> Self {
        Self { turn: Box::new(turn), bytes }
    }
}

/// The shortest time of each job.
fn best_times(jobs: &mut [Job<'_>]) -> Vec<Duration> {
    let mut best = vec![Duration::MAX; jobs.len()];
    let started = Instant::now();
    while !jobs.is_empty() && started.elapsed() < BUDGET {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            *best = (job.turn)().min(*best);
        }
    }
    best
}

/// The best rate of each job, in MB/s.
pub(crate) fn rates(jobs: &mut [Job<'_>]) -> Vec<f64> {
    let times = best_times(jobs);
    jobs.iter().zip(times).map(|(job, time)| job.bytes as f64 / time.as_secs_f64() / 1e6).collect()
}
