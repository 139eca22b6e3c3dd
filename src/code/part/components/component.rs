//! A component: codewords that share their pivot columns.

use std::ops::Range;

use crate::code::rectangle::Rectangle;
use crate::code::runs::Runs;
use crate::code::shape::Shape;

/// Words that are zero outside their pivots and one rectangle, which holds a Gabidulin word in the last
/// columns that are no pivots.
#[derive(Clone, Copy)]
pub(in crate::code) struct PivotedComponent {
    pub(in crate::code) pivots: Pivots,
    pub(in crate::code) rectangle: Rectangle,
    pub(in crate::code) words: Words,
    /// The component has q^exponent words.
    pub(in crate::code) exponent: usize,
}

/// Which of the rectangle's Gabidulin words belong to the component.
#[derive(Clone, Copy)]
pub(in crate::code) enum Words {
    /// All, numbered by their polynomials' coefficients.
    All,
    /// Those that are in echelon form, numbered by the symbols in these cells: a bit each, row by row.
    Ferrers { free_cells: [u64; 2] },
    /// Only the word with this number.
    One(u16),
}

impl PivotedComponent {
    /// The lifted Gabidulin code behind `shift` zero columns.
    pub(in crate::code) fn shifted(shape: Shape, shift: usize) -> Self {
        Self::whole(
            Pivots::run(shift..shift + shape.l),
            Rectangle::top(shape.l, shape.m - shift, shape.delta),
        )
    }

    /// A whole Gabidulin code, or without a rectangle the one word of unit rows.
    pub(in crate::code) fn whole(pivots: Pivots, rectangle: Option<Rectangle>) -> Self {
        let words = if rectangle.is_some() { Words::All } else { Words::One(0) };
        let rectangle = rectangle.unwrap_or_default();
        Self { pivots, rectangle, words, exponent: rectangle.dimension() }
    }
}

/// A set of pivot columns, in a few bytes: a code can have 184,756 of them.
#[derive(Clone, Copy)]
pub(in crate::code) enum Pivots {
    /// Two ascending runs, as start and end; the second may be empty.
    Runs([(u16, u16); 2]),
    /// A bit for each column.
    Mask(u32),
}

impl Pivots {
    pub(in crate::code) fn run(columns: Range<usize>) -> Self {
        Self::two_runs(columns.clone(), columns.end..columns.end)
    }

    pub(in crate::code) fn two_runs(first: Range<usize>, second: Range<usize>) -> Self {
        Self::Runs([first, second].map(|run| (run.start as u16, run.end as u16)))
    }

    /// The columns as ascending runs, none empty.
    pub(in crate::code) fn runs(self) -> impl Iterator<Item = Range<usize>> {
        let (listed, mut mask) = match self {
            Self::Runs(runs) => (runs, 0),
            Self::Mask(mask) => ([(0, 0); 2], mask),
        };
        let masked = std::iter::from_fn(move || {
            let start = (mask != 0).then(|| mask.trailing_zeros())?;
            let end = start + (mask >> start).trailing_ones();
            mask &= u32::MAX << end;
            Some(start as usize..end as usize)
        });
        let listed = listed.into_iter().filter(|(start, end)| start < end);
        listed.map(|(start, end)| start.into()..end.into()).chain(masked)
    }

    /// The first `count` pivots, as runs.
    pub(in crate::code) fn first(self, mut count: usize) -> Runs {
        let cut = |run: Range<usize>| {
            let taken = count.min(run.len());
            count -= taken;
            (taken > 0).then(|| run.start..run.start + taken)
        };
        self.runs().map_while(cut).collect()
    }

    /// Of the `others` columns below `n` that are no pivots, the last `count`, as runs.
    pub(in crate::code) fn last_others(self, count: usize, others: usize, n: usize) -> Runs {
        let (mut skipped, mut start) = (others - count, 0);
        let gap_before = |run: Range<usize>| {
            let skip = skipped.min(run.start - start);
            let gap = start + skip..run.start;
            (skipped, start) = (skipped - skip, run.end);
            (!gap.is_empty()).then_some(gap)
        };
        self.runs().chain(std::iter::once(n..n)).filter_map(gap_before).collect()
    }
}
