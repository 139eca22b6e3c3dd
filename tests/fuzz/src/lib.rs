//! What each fuzz target checks. `bin/` hands these to libFuzzer, and `tests/fuzzing.rs` runs them on
//! seeded input.

mod bodies;
mod frames;
mod ids;
mod matrices;
mod receiver;
mod service;

/// Panics if the input shows a fault.
pub type Target = fn(&[u8]);

/// Every target, by the name of its binary.
pub const TARGETS: [(&str, Target); 5] = [
    ("bodies", bodies::check),
    ("frames", frames::check),
    ("ids", ids::check),
    ("matrices", matrices::check),
    ("receiver", receiver::check),
];

/// Runs the target with this name.
pub fn run(name: &str, input: &[u8]) {
    let (_, check) = TARGETS.iter().find(|(target, _)| *target == name).expect("there is such a target");
    check(input);
}
