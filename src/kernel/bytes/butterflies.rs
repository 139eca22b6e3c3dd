//! Lists of operations on rows of bytes, which make a Fourier transform over GF(256).

use crate::kernel::lanes::{ByteLanes, InstructionSet};
use crate::kernel::{ByteTables, Kernel};

/// What a [`Step`] does to a row `a` and a row `b`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    /// a = b
    Copy,
    /// a += b
    Add,
    /// a += factor · b
    AddScaled(u8),
    /// a += factor · b, then b += a
    Butterfly(u8),
    /// a += b, then b += factor · a
    TransposedButterfly(u8),
}

/// An operation on `rows` pairs of rows, from the rows `a` and `b` on. The two runs are disjoint.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) operation: Operation,
    pub(crate) a: u16,
    pub(crate) b: u16,
    pub(crate) rows: u16,
}

impl Kernel {
    /// Each row has `width` limbs, which are whole vectors.
    pub(crate) fn run_steps(self, tables: &ByteTables, steps: &[Step], rows: &mut [u64], width: usize) {
        dispatch!(self, set => run_steps(set.byte_lanes(), tables, steps, rows, width));
    }
}

fn run_steps<S: ByteLanes>(lanes: S, tables: &ByteTables, steps: &[Step], rows: &mut [u64], width: usize) {
    lanes.run(
        #[inline(always)]
        move || {
            for step in steps {
                let [a, b, count] = [step.a, step.b, step.rows].map(|rows| usize::from(rows) * width);
                let runs = rows.get_disjoint_mut([a..a + count, b..b + count]);
                let [a, b] = runs.expect("the runs of a step are disjoint");
                apply(lanes, tables, step.operation, [a, b]);
            }
        },
    );
}

#[inline(always)]
fn apply<S: ByteLanes>(lanes: S, tables: &ByteTables, operation: Operation, [a, b]: [&mut [u64]; 2]) {
    match operation {
        Operation::Copy => update(
            lanes,
            [a, b],
            #[inline(always)]
            |[_, b]| [b],
        ),
        Operation::Add => update(
            lanes,
            [a, b],
            #[inline(always)]
            |[a, b]| [lanes.xor(a, b)],
        ),
        Operation::AddScaled(factor) => {
            let factor = lanes.factor(tables, factor);
            update(
                lanes,
                [a, b],
                #[inline(always)]
                |[a, b]| [lanes.mul_add(a, lanes.operand(b), factor)],
            );
        }
        Operation::Butterfly(factor) => {
            let factor = lanes.factor(tables, factor);
            update(
                lanes,
                [a, b],
                #[inline(always)]
                |pair| butterfly(lanes, pair, factor),
            );
        }
        Operation::TransposedButterfly(factor) => {
            let factor = lanes.factor(tables, factor);
            update(
                lanes,
                [a, b],
                #[inline(always)]
                |pair| transposed_butterfly(lanes, pair, factor),
            );
        }
    }
}

#[inline(always)]
pub(in crate::kernel) fn butterfly<S: ByteLanes>(
    lanes: S,
    [a, b]: [S::Vector; 2],
    factor: S::Factor,
) -> [S::Vector; 2] {
    let a = lanes.mul_add(a, lanes.operand(b), factor);
    [a, lanes.xor(a, b)]
}

#[inline(always)]
pub(in crate::kernel) fn transposed_butterfly<S: ByteLanes>(
    lanes: S,
    [a, b]: [S::Vector; 2],
    factor: S::Factor,
) -> [S::Vector; 2] {
    let a = lanes.xor(a, b);
    [a, lanes.mul_add(b, lanes.operand(a), factor)]
}

/// Reads a vector at each place of `READ` equally long runs, and writes `new` ones to the first `WRITTEN`.
#[inline(always)]
fn update<S: ByteLanes, const READ: usize, const WRITTEN: usize>(
    lanes: S,
    runs: [&mut [u64]; READ],
    new: impl Fn([S::Vector; READ]) -> [S::Vector; WRITTEN],
) {
    let limbs = runs.iter().fold(usize::MAX, |fewest, run| fewest.min(run.len()));
    let mut runs = runs.map(|run| &mut run[..limbs]);
    let update_first = inlined!(|runs: &mut [&mut [u64]; READ]| {
        let mut firsts: [&mut [u64]; READ] = std::array::from_fn(|_| Default::default());
        let mut old = [lanes.load(&[]); READ];
        for run in 0..READ {
            (firsts[run], runs[run]) = std::mem::take(&mut runs[run]).split_at_mut(S::LIMBS);
            old[run] = lanes.load(firsts[run]);
        }
        let new = new(old);
        for run in 0..WRITTEN {
            lanes.store(firsts[run], new[run]);
        }
    });
    // Most operations are too short to pay for a turn of the loop.
    while runs[0].len() >= 4 * S::LIMBS {
        for _ in 0..4 {
            update_first(&mut runs);
        }
    }
    while runs[0].len() >= S::LIMBS {
        update_first(&mut runs);
    }
}
