//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::time::{Duration, Instant};

use criterion::Criterion;
use rand::rngs::SmallRng;
use rand::{Rng, RngCore};
use subspace_codes::{Code, KernelLevel, PacketCodec, Relay};

/// Builds a code with the kernel that `SUBSPACE_KERNEL` names, or the best.
pub(crate) fn code(id: &str) -> Code {
    if let Ok(level) = std::env::var("SUBSPACE_KERNEL") {
        KernelLevel::force_variant(&level).expect("this CPU has the kernel");
    }
    Code::new(id.parse().unwrap())
}

/// The kernel of the last code built.
pub(crate) fn kernel() -> String {
    KernelLevel::current_variant().to_string()
}

pub(crate) fn criterion() -> Criterion {
    let quick = Criterion::default().warm_up_time(Duration::from_millis(300)).sample_size(30);
    quick.measurement_time(Duration::from_millis(1200)).nresamples(2000).configure_from_args()
}

/// The shortest time of each job. They take short turns, which gives all the same luck with other
/// processes, and a turn's later runs have warm caches.
pub(crate) fn best_times(jobs: &mut [impl FnMut()]) -> Vec<Duration> {
    const BUDGET: Duration = Duration::from_secs(1);
    const RUNS_IN_A_TURN: usize = 5;
    let mut best = vec![Duration::MAX; jobs.len()];
    let started = Instant::now();
    while started.elapsed() < BUDGET {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            for _ in 0..RUNS_IN_A_TURN {
                let run_started = Instant::now();
                job();
                *best = run_started.elapsed().min(*best);
            }
        }
    }
    best
}

/// The most that this process has had resident.
pub(crate) fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    kibibytes.map_or("not known on this system".into(), |kibibytes| format!("{:.1} MiB", kibibytes / 1024.0))
}

pub(crate) fn noise(random: &mut SmallRng, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    random.fill_bytes(&mut bytes);
    bytes
}

/// As many random combinations as there are packets, with the same span.
pub(crate) fn mixed(
    codec: &PacketCodec,
    random: &mut SmallRng,
    packets: impl IntoIterator<Item: AsRef<[u8]>>,
) -> Vec<Vec<u8>> {
    // Twice, in two orders: a relay that sends one for each mixes a packet only into the later ones.
    let mut pass = |packets: &mut dyn Iterator<Item = &[u8]>| {
        let mut relay = Relay::new(codec, random.random());
        Vec::from_iter(packets.filter_map(|packet| (relay.push(0, packet), relay.combination(0)).1))
    };
    let once = pass(&mut Vec::from_iter(packets).iter().map(AsRef::as_ref));
    pass(&mut once.iter().rev().map(Vec::as_slice))
}
