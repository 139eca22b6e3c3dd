//! Lists of operations on rows of bytes, which make a Fourier transform over GF(256).

use crate::kernel::lanes::{ByteLanes, InstructionSet};
use crate::kernel::{ByteTables, Kernel};

/// The factors and the sums of so many terms fit 16 registers.
pub(crate) const PRODUCT_TERMS: usize = 4;

/// What a [`Step`] does to a row `a` and a row `b`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    /// a = b
    Copy,
    /// a += b
    Add,
    /// a += factor · b
    AddScaled(u8),
    /// The run a, as a polynomial of rows, gains the product of the run b with these coefficients, the constant
    /// first. So a reaches three rows further.
    AddProduct([u8; PRODUCT_TERMS]),
    /// a += factor · b, then b += a
    Butterfly(u8),
    /// b += a, then a += factor · b
    InverseButterfly(u8),
    /// An inverse butterfly between the halves of each run, then one between the runs. The factor of the last
    /// comes first. In one pass they load and store half as much.
    InverseButterflies([u8; 3]),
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
                let further =
                    if let Operation::AddProduct(_) = step.operation { PRODUCT_TERMS - 1 } else { 0 };
                let runs = rows.get_disjoint_mut([a..a + count + further * width, b..b + count]);
                let [a, b] = runs.expect("the runs of a step are disjoint");
                apply(lanes, tables, step.operation, [a, b], width);
            }
        },
    );
}

#[inline(always)]
fn apply<S: ByteLanes>(
    lanes: S,
    tables: &ByteTables,
    operation: Operation,
    [a, b]: [&mut [u64]; 2],
    width: usize,
) {
    let half = a.len() / 2;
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
        Operation::AddProduct(factors) => add_product(lanes, tables, factors, [a, b], width),
        Operation::Butterfly(factor) => {
            let factor = lanes.factor(tables, factor);
            update(
                lanes,
                [a, b],
                #[inline(always)]
                |pair| butterfly(lanes, pair, factor),
            );
        }
        Operation::InverseButterfly(factor) => {
            let factor = lanes.factor(tables, factor);
            update(
                lanes,
                [a, b],
                #[inline(always)]
                |pair| inverse_butterfly(lanes, pair, factor),
            );
        }
        // The runs that start at point 0.
        Operation::InverseButterflies([0, 0, high]) => {
            let high = lanes.factor(tables, high);
            let ((a, b), (c, d)) = (a.split_at_mut(half), b.split_at_mut(half));
            update(
                lanes,
                [b, c, d, a],
                #[inline(always)]
                |[b, c, d, a]| {
                    let (b, [c, d]) = (lanes.xor(a, b), inverse_butterfly(lanes, [c, d], high));
                    [b, lanes.xor(a, c), lanes.xor(b, d)]
                },
            );
        }
        Operation::InverseButterflies([outer, low, high]) => {
            let [outer, low, high] =
                [lanes.factor(tables, outer), lanes.factor(tables, low), lanes.factor(tables, high)];
            let ((a, b), (c, d)) = (a.split_at_mut(half), b.split_at_mut(half));
            update(
                lanes,
                [a, b, c, d],
                #[inline(always)]
                |[a, b, c, d]| {
                    let ([a, b], [c, d]) =
                        (inverse_butterfly(lanes, [a, b], low), inverse_butterfly(lanes, [c, d], high));
                    let ([a, c], [b, d]) =
                        (inverse_butterfly(lanes, [a, c], outer), inverse_butterfly(lanes, [b, d], outer));
                    [a, b, c, d]
                },
            );
        }
    }
}

/// Goes up each column, and keeps the sums that are not yet complete in registers.
#[inline(always)]
fn add_product<S: ByteLanes>(
    lanes: S,
    tables: &ByteTables,
    symbols: [u8; PRODUCT_TERMS],
    [a, b]: [&mut [u64]; 2],
    width: usize,
) {
    let mut factors = [lanes.factor(tables, 0); PRODUCT_TERMS];
    for term in 0..PRODUCT_TERMS {
        factors[term] = lanes.factor(tables, symbols[term]);
    }
    for column in (0..width).step_by(S::LIMBS) {
        let (mut sums, mut start) = ([lanes.load(&[]); PRODUCT_TERMS], column);
        for (term, sum) in sums.iter_mut().enumerate().take(PRODUCT_TERMS - 1) {
            *sum = lanes.load(&a[column + term * width..][..S::LIMBS]);
        }
        while let Some(source) = b.get(start..start + S::LIMBS) {
            let operand = lanes.operand(lanes.load(source));
            sums[PRODUCT_TERMS - 1] = lanes.load(&a[start + (PRODUCT_TERMS - 1) * width..][..S::LIMBS]);
            lanes.store(&mut a[start..start + S::LIMBS], lanes.mul_add(sums[0], operand, factors[0]));
            for term in 1..PRODUCT_TERMS {
                sums[term - 1] = lanes.mul_add(sums[term], operand, factors[term]);
            }
            start += width;
        }
        for (term, &sum) in sums.iter().enumerate().take(PRODUCT_TERMS - 1) {
            lanes.store(&mut a[start + term * width..][..S::LIMBS], sum);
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
pub(in crate::kernel) fn inverse_butterfly<S: ByteLanes>(
    lanes: S,
    [a, b]: [S::Vector; 2],
    factor: S::Factor,
) -> [S::Vector; 2] {
    let b = lanes.xor(a, b);
    [lanes.mul_add(a, lanes.operand(b), factor), b]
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
