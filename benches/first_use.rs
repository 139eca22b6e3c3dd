//! The time from an id to a first codeword: tables, components, the search for the field's
//! polynomial, and one encoding. Give ids as arguments to time just those.

mod support;

use std::time::{Duration, Instant};

/// The times to build the code with its first field, and then to encode its longest message.
fn time(id: &str) -> (Duration, Duration) {
    let started = Instant::now();
    let code = support::code(id);
    code.encode(&1.into()).unwrap();
    let built = started.elapsed();
    code.encode(&code.index_of(&vec![0xA5; code.max_message_bytes()]).unwrap()).unwrap();
    (built, started.elapsed() - built)
}

fn report(family: &str, ids: impl Iterator<Item = String>) {
    let mut times: Vec<_> =
        ids.map(|id| (time(&id), id)).map(|((build, encode), id)| (build + encode, build, id)).collect();
    times.sort();
    let ((median, ..), (worst, build, id)) = (&times[times.len() / 2], &times[times.len() - 1]);
    println!("| {family} | {} | {median:.1?} | {worst:.1?} ({build:.1?} to build) | {id} |", times.len());
}

fn main() {
    println!("| codes | tried | median | slowest | slowest code |\n| --- | --- | --- | --- | --- |");
    let ids: Vec<String> = std::env::args().filter(|argument| argument.starts_with('q')).collect();
    if !ids.is_empty() {
        return ids.iter().for_each(|id| report(id, std::iter::once(id.clone())));
    }
    let largest = |q: usize, m: usize| {
        let l = m.min(if q == 2 { 256 } else { 128 });
        format!("q{q}-l{l}-m{m}-k{l}")
    };
    report("q = 2, m ≤ 128", (1..=128).map(|m| largest(2, m)));
    report("q = 256, m ≤ 64", (1..=64).map(|m| largest(256, m)));
    report("q = 2, m from 2000", (2000..=2048).map(|m| largest(2, m)));
    for q in [3, 4, 9, 256, 257, 65_521, 65_536, 63_001, 50_653, 15_625, 2187, 6561, 19_683, 59_049] {
        report(&format!("q = {q}, m from 250"), (250..=256).map(|m| largest(q, m)));
    }
    let with_each_q = |shape: String| [2, 256, 59_049, 65_521].map(|q| format!("q{q}-{shape}"));
    report("multilevel, n = 20", (1..=10).flat_map(|k| with_each_q(format!("l10-m10-k{k}-multilevel"))));
    let longest = with_each_q("l128-m256-k128".into()).into_iter().chain([largest(2, 2048)]);
    report("multicomponent", longest.map(|id| id + "-multicomponent"));
}
