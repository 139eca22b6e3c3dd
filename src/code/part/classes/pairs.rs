//! The layer for m ≥ ℓ + 2. B's class is (i XOR j) − 1 for its pivots i < j, so the pairs of one class
//! are disjoint. Without those two columns, M above B is one Gabidulin word.

use std::ops::Range;

use dashu_int::UBig;
use dashu_int::ops::DivRem;

use super::members::{Classes, pivots_of, projection};
use crate::code::part::contract::{Component, ComponentKind, ComponentList, Guess, Part, bytes_of};
use crate::code::radix::Radix;
use crate::code::rectangle::Rectangle;
use crate::code::runs::{Runs, gaps, paste, runs};
use crate::code::shape::Shape;
use crate::field::Symbol;
use crate::gabidulin::Family;
use crate::linalg::{Matrix, Subspace};
use crate::work::checkpoint;

pub(super) struct PairLayer {
    shape: Shape,
    radix: Radix,
    classes: Classes,
    class_count: u64,
    class_size: u64,
    size: UBig,
}

/// B's pivots among the last m columns. Pairs are in lexicographic order.
#[derive(Clone, Copy)]
struct Pair(usize, usize);

impl Pair {
    fn class(self) -> u64 {
        (self.0 ^ self.1) as u64 - 1
    }
}

impl PairLayer {
    pub(super) fn new(shape: Shape, radix: Radix) -> Self {
        let classes = Classes::new(shape.l, radix.0);
        let (class_count, class_size) = classes.counts(radix.0.into());
        let layer = Self { shape, radix, classes, class_count, class_size, size: UBig::ZERO };
        Self { size: layer.words_before(Pair(shape.m - 1, 0)), ..layer }
    }

    fn rectangle(&self) -> Rectangle {
        Rectangle::new(self.shape.l, self.shape.m - 2, 2)
    }

    /// For each row of the Gabidulin word but the top one, its free columns. B is zero left of its pivots.
    fn free_cells(&self, Pair(i, j): Pair) -> impl Iterator<Item = (usize, Range<usize>)> {
        let Shape { l, m, .. } = self.shape;
        (1..l - 2)
            .map(|row| (row, 0))
            .chain([(l - 2, i), (l - 1, j - 1)])
            .map(move |(row, first)| (row, first..m - 2))
    }

    fn free_count(&self, pair: Pair) -> usize {
        self.free_cells(pair).map(|(_, columns)| columns.len()).sum()
    }

    /// The words of all pairs before `end`, which need not be a pair itself.
    ///
    /// The pair (i, j) has a factor q^(2m − 3 − i − j) for B's free cells. So counting the pairs by
    /// i + j gives the sum's digits, but for carries, and no table of long numbers is needed.
    fn words_before(&self, end: Pair) -> UBig {
        checkpoint();
        let (Shape { l, m, .. }, q) = (self.shape, self.radix.0);
        let highest_xor = self.class_count.min(2 * m as u64) as usize;
        let (low_bits, mut counts) = ((highest_xor + 1).next_power_of_two() - 1, vec![0u32; 2 * m - 2]);
        for i in 0..=end.0 {
            let partners = i + 1..((i | low_bits) + 1).min(if i == end.0 { end.1 } else { m });
            partners.for_each(|j| counts[2 * m - 3 - i - j] += u32::from(i ^ j <= highest_xor));
        }
        let mut carry = 0;
        let digits = self.radix.collect(counts.iter().map(|count| {
            let sum = carry + count;
            carry = if q == 2 { sum / 2 } else { sum / q };
            (sum - carry * q) as Symbol
        }));
        let sum = self.radix.raise(carry.into(), counts.len()) + digits;
        self.radix.raise(sum * self.class_size, (l - 3) * (m - 2))
    }

    /// The pair that holds an index: by bisection, the last place with no more words before it.
    fn pair_at(&self, index: &UBig) -> Pair {
        let m = self.shape.m;
        let (mut low, mut high) = (0, (m - 1) * m);
        while high - low > 1 {
            let middle = low.midpoint(high);
            if &self.words_before(Pair(middle / m, middle % m)) <= index {
                low = middle;
            } else {
                high = middle;
            }
        }
        Pair(low / m, low % m)
    }

    /// The word's pivots, and the columns of its Gabidulin word.
    fn columns(&self, a: &Matrix, Pair(i, j): Pair) -> (Runs, Runs) {
        let (l, mut pivots) = (self.shape.l, pivots_of(a));
        let pair = runs([l + i, l + j]);
        let others = gaps(&pair, l..self.shape.n());
        pivots.extend(pair);
        (pivots, others)
    }

    fn basis(&self, a: Matrix, Pair(i, j): Pair, others: &[Range<usize>], cells: &Matrix) -> Matrix {
        let (l, mut basis) = (self.shape.l, a.widened(self.shape.n()));
        basis.resize(l);
        basis.set(l - 2, l + i, 1);
        basis.set(l - 1, l + j, 1);
        basis.place(0, others, cells);
        basis
    }

    /// The pair, and A's place in its class.
    fn identify(&self, family: &Family, received: &Subspace) -> Option<(Pair, u64)> {
        let Shape { l, m, .. } = self.shape;
        let upper = projection(received, l);
        let lower = &received.pivots()[upper.rows()..];
        if upper.rows() != l - 2 {
            let &[i, j] = lower else { return None };
            let pair = Some(Pair(i - l, j - l)).filter(|pair| pair.class() < self.class_count)?;
            return Some((pair, self.classes.nearest(family, pair.class(), &upper)?));
        }
        // B may have lost a pivot or gained one. Within the class, either pivot gives the other.
        let (class, member) = self.classes.locate(family, &upper)?;
        let xor = usize::try_from(class + 1).ok()?;
        let mut pairs = lower.iter().map(|pivot| (pivot - l, (pivot - l) ^ xor));
        let (i, j) = pairs.find(|&(_, j)| j < m && (lower.len() == 1 || lower.contains(&(l + j))))?;
        Some((Pair(i.min(j), i.max(j)), member))
    }
}

impl Part for PairLayer {
    fn size(&self) -> &UBig {
        &self.size
    }

    fn components_from(&self, _: usize) -> ComponentList<'_> {
        Component::only(ComponentKind::Classes, &self.size)
    }

    fn word(&self, family: &Family, index: &UBig) -> (usize, Matrix) {
        let (pair, Shape { l, m, .. }) = (self.pair_at(index), self.shape);
        let mut rest = index - self.words_before(pair);
        let mut last_rows = Matrix::zero(self.radix.0, l - 1, m - 2);
        for (row, columns) in self.free_cells(pair) {
            let digits;
            (rest, digits) = rest.div_rem(self.radix.power(columns.len()));
            paste(&mut last_rows, row - 1, columns.start, &self.radix.digits(&digits, 1, columns.len()));
        }
        let a =
            self.classes.basis(family, pair.class(), rest.try_into().expect("it is below the class's size"));
        let (_, others) = self.columns(&a, pair);
        (0, self.basis(a, pair, &others, &self.rectangle().completed(family, &last_rows)))
    }

    fn guess(&self, family: &Family, received: &Subspace) -> Option<Guess> {
        let (pair, member) = self.identify(family, received)?;
        let a = self.classes.basis(family, pair.class(), member);
        let ((pivots, others), rectangle) = (self.columns(&a, pair), self.rectangle());
        let cells = rectangle.cells(family, &rectangle.decode(family, received.basis(), &pivots, &others)?);
        if self.free_cells(pair).any(|(row, free)| (0..free.start).any(|column| cells.get(row, column) != 0))
        {
            return None;
        }
        let cell_at = |row: usize, column: usize| cells.get(row, column);
        let digits =
            self.free_cells(pair).flat_map(|(row, free)| free.map(move |column| cell_at(row, column)));
        let offset = self.radix.raise(member.into(), self.free_count(pair)) + self.radix.collect(digits);
        Some(Guess::reduced(self.words_before(pair) + offset, self.basis(a, pair, &others, &cells), pivots))
    }

    fn footprint(&self) -> usize {
        size_of::<Self>() + bytes_of(&self.size)
    }
}
