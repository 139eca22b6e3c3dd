//! Lifted codes on other columns than the first, after the parallel construction of Xu and Chen.
//!
//! A chart is k columns. Its words have the identity on the first δ − 1 columns and the chart, and a
//! Gabidulin word on the other m. For each earlier chart, one square of the last k rows has a rank of at
//! most its side minus δ. So on that chart's ℓ columns the word has rank at most ℓ − δ, where that
//! chart's own words have rank ℓ. The last k rows of a Gabidulin word are arbitrary, so the squares and
//! the other cells of those rows number the words.
//!
//! Chart 0 is the lifted code, which is a part of its own before this one.

use std::ops::Range;

use dashu_int::UBig;
use dashu_int::ops::DivRem;

use super::contract::{Component, ComponentKind, ComponentList, Guess, Part, bytes_of, reduce};
use crate::code::index::Index;
use crate::code::numbering::low_rank::{self, LowRank};
use crate::code::radix::Radix;
use crate::code::rectangle::Rectangle;
use crate::code::runs::{Runs, gaps, lift, paste, rows_of};
use crate::code::shape::Shape;
use crate::field::Field;
use crate::gabidulin::Family;
use crate::linalg::{Matrix, Subspace};
use crate::work::checkpoint;

pub(in crate::code) struct Charts {
    atlas: Atlas,
    /// The numbering of the squares of each side that occurs: at most three.
    squares: Vec<LowRank>,
    /// The first index of each chart from chart 1 on, and then the size.
    first_indices: Vec<UBig>,
}

/// Where the charts and their squares lie. The *plain* charts are consecutive runs of k columns. One
/// *mixed* chart may follow, which has the columns that they leave and borrows the rest from all of them.
#[derive(Clone, Copy)]
struct Atlas {
    shape: Shape,
    /// The number of plain charts, with chart 0.
    plain: usize,
    /// The columns that the mixed chart borrows.
    borrowed: usize,
}

/// Some cells of the last k rows of a Gabidulin word.
struct Patch {
    rows: [Range<usize>; 2],
    columns: Range<usize>,
}

impl Atlas {
    fn new(shape: Shape) -> Self {
        Self { shape, plain: shape.m / shape.k() + 1, borrowed: shape.k() - shape.m % shape.k() }
    }

    /// The charts after chart 0.
    fn charts(self) -> Range<usize> {
        let has_mixed = self.shape.k() - self.lent(0).len() >= self.shape.delta;
        1..self.plain + usize::from(has_mixed)
    }

    /// Which of the mixed chart's k columns are those of a plain chart. They are shared out evenly.
    fn lent(self, lender: usize) -> Range<usize> {
        let before =
            |lender: usize| lender * (self.borrowed / self.plain) + lender.min(self.borrowed % self.plain);
        before(lender)..before(lender + 1)
    }

    /// The first column of a plain chart, or of those that they leave.
    fn start(self, chart: usize) -> usize {
        self.shape.radius() + chart * self.shape.k()
    }

    /// The ℓ columns where a chart's words have the identity.
    fn units(self, chart: usize) -> Runs {
        let (k, front) = (self.shape.k(), self.shape.radius());
        let run = |chart: usize, length: usize| self.start(chart)..self.start(chart) + length;
        if chart < self.plain {
            return Runs::from_buf([0..front, run(chart, k)]);
        }
        let borrowed = (0..self.plain).map(|lender| run(lender, self.lent(lender).len()));
        let all = std::iter::once(0..front).chain(borrowed).chain([run(chart, k - self.borrowed)]);
        all.filter(|run| !run.is_empty()).collect()
    }

    /// The square that keeps a chart's words from those of an earlier one: the rows whose 1 lies
    /// outside that chart, and those of its columns that hold no 1.
    fn square(self, chart: usize, earlier: usize) -> Patch {
        let (k, shared) = (self.shape.k(), if chart < self.plain { 0..0 } else { self.lent(earlier) });
        let columns = earlier * k - shared.start..(earlier + 1) * k - shared.end;
        Patch { rows: [0..shared.start, shared.end..k], columns }
    }

    /// The cells outside a chart's squares, from the top down.
    fn free(self, chart: usize) -> Vec<Patch> {
        let patch = |rows: Range<usize>, columns: Range<usize>| Patch { rows: [rows, 0..0], columns };
        let mut free = if chart < self.plain {
            vec![patch(0..self.shape.k(), chart * self.shape.k()..self.shape.m)]
        } else {
            let lenders = 0..self.plain.min(self.borrowed);
            lenders.map(|lender| patch(self.lent(lender), self.square(chart, lender).columns)).collect()
        };
        free.retain(|patch| patch.cells() > 0);
        free
    }
}

impl Patch {
    fn height(&self) -> usize {
        self.rows.iter().map(Range::len).sum()
    }

    fn cells(&self) -> usize {
        self.height() * self.columns.len()
    }

    fn read(&self, last_rows: &Matrix) -> Matrix {
        rows_of(&last_rows.select_range(self.columns.clone()), &self.rows)
    }

    fn write(&self, last_rows: &mut Matrix, cells: &Matrix) {
        let upper = self.rows[0].len();
        for (to, from) in self.rows.iter().zip([0..upper, upper..cells.rows()]) {
            paste(last_rows, to.start, self.columns.start, &rows_of(cells, &[from]));
        }
    }
}

impl Charts {
    /// For m ≥ ℓ and k > δ.
    pub(in crate::code) fn new(shape: Shape, radix: Radix) -> Self {
        let (atlas, k) = (Atlas::new(shape), shape.k());
        let last = atlas.charts().end - 1;
        let mut sides = vec![k];
        sides.extend((0..last).rev().map(|earlier| atlas.square(last, earlier).height()));
        sides.dedup();
        let squares = sides.into_iter().map(|side| LowRank::new(radix, side, side - shape.delta)).collect();
        let mut charts = Self { atlas, squares, first_indices: vec![UBig::ZERO] };
        let mut choices = UBig::ONE;
        for chart in atlas.charts() {
            checkpoint();
            // A plain chart has the squares of the one before it, and one more.
            let known = if chart < atlas.plain { chart - 1 } else { 0 };
            let start = if known == 0 { UBig::ONE } else { choices };
            choices = (known..chart).fold(start, |choices, earlier| {
                choices * charts.numbering(&atlas.square(chart, earlier)).count()
            });
            let size = radix.raise(choices.clone(), atlas.free(chart).iter().map(Patch::cells).sum());
            charts.first_indices.push(size + charts.size());
        }
        charts
    }

    fn numbering(&self, square: &Patch) -> &LowRank {
        let side = square.columns.len();
        self.squares.iter().find(|numbering| numbering.side() == side).expect("each side was listed")
    }

    fn rectangle(&self) -> Rectangle {
        let Shape { l, m, delta } = self.atlas.shape;
        Rectangle::new(l, m, delta)
    }

    /// The rank of `rows` on the columns where a chart's words have the identity.
    fn rank_on(&self, field: &Field, chart: usize, rows: &Matrix) -> usize {
        let atlas = self.atlas;
        if chart < atlas.plain {
            return low_rank::rank_on(
                field,
                rows,
                &[0..atlas.start(0), atlas.start(chart)..atlas.start(chart + 1)],
            );
        }
        rows.select(&atlas.units(chart)).into_rank(field)
    }

    /// The number of a word in its chart, or `None` if a square's rank is too high.
    fn offset(&self, family: &Family, chart: usize, cells: &Matrix) -> Option<UBig> {
        let (radix, shape) = (Radix::of(family), self.atlas.shape);
        let last_rows = rows_of(cells, std::slice::from_ref(&(shape.radius()..shape.l)));
        let mut offset = UBig::ZERO;
        for square in (0..chart).rev().map(|earlier| self.atlas.square(chart, earlier)) {
            let numbering = self.numbering(&square);
            offset *= numbering.count();
            offset += numbering.number(family.base(), &last_rows, &square.rows, square.columns)?;
        }
        let append = |offset: UBig, free: &Patch| {
            radix.raise(offset, free.cells()) + radix.number(&free.read(&last_rows))
        };
        Some(self.atlas.free(chart).iter().rev().fold(offset, append))
    }

    /// The inverse of [`Self::offset`].
    fn cells(&self, family: &Family, chart: usize, mut offset: UBig) -> Matrix {
        let (radix, shape) = (Radix::of(family), self.atlas.shape);
        let mut next_place = |choices: &UBig| {
            checkpoint();
            let place;
            (offset, place) = (&offset).div_rem(choices);
            place
        };
        let mut last_rows = Matrix::zero(radix.0, shape.k(), shape.m);
        for free in self.atlas.free(chart) {
            let place = next_place(&radix.power(free.cells()));
            free.write(&mut last_rows, &radix.digits(&place, free.height(), free.columns.len()));
        }
        for square in (0..chart).map(|earlier| self.atlas.square(chart, earlier)) {
            let numbering = self.numbering(&square);
            square.write(&mut last_rows, &numbering.square(family.base(), &next_place(numbering.count())));
        }
        self.rectangle().completed(family, &last_rows)
    }
}

impl Part for Charts {
    fn size(&self) -> &UBig {
        &self.first_indices[self.first_indices.len() - 1]
    }

    fn component_count(&self) -> usize {
        self.first_indices.len() - 1
    }

    fn components_from(&self, start: usize) -> ComponentList<'_> {
        Box::new(self.first_indices[start..].windows(2).map(|ends| Component {
            first_index: Index(ends[0].clone()),
            size: Index(&ends[1] - &ends[0]),
            kind: ComponentKind::Chart,
            pivots: Vec::new(),
        }))
    }

    fn word(&self, family: &Family, index: &UBig) -> (usize, Matrix) {
        let chart = self.first_indices.partition_point(|first| first <= index);
        let cells = self.cells(family, chart, index - &self.first_indices[chart - 1]);
        let (units, n) = (self.atlas.units(chart), self.atlas.shape.n());
        (chart - 1, reduce(family.base(), lift(&units, &gaps(&units, 0..n), &cells, n)))
    }

    fn guess(&self, family: &Family, received: &Subspace) -> Option<Guess> {
        let (field, shape, rows) = (family.base(), self.atlas.shape, received.basis());
        // A word may have full rank on later charts too, but never comes near that on an earlier one.
        let is_near =
            |&chart: &usize| shape.l + rows.rows() - 2 * self.rank_on(field, chart, rows) < shape.delta;
        let chart = self.atlas.charts().find(is_near)?;
        let units = self.atlas.units(chart);
        let (rectangle, others) = (self.rectangle(), gaps(&units, 0..shape.n()));
        let cells = rectangle.cells(family, &rectangle.decode(family, rows, &units, &others)?);
        let index = self.offset(family, chart, &cells)? + &self.first_indices[chart - 1];
        Some(Guess {
            component: chart - 1,
            ..Guess::spanned(field, index, lift(&units, &others, &cells, shape.n()))
        })
    }

    fn footprint(&self) -> usize {
        let numbers = self.squares.iter().flat_map(LowRank::numbers).chain(&self.first_indices);
        size_of::<Self>() + size_of_val(&self.squares[..]) + numbers.map(bytes_of).sum::<usize>()
    }
}
