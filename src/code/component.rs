//! A component: codewords that share their pivot columns.

use std::ops::Range;

/// Words that are zero outside their pivots and one block, which holds a Gabidulin word.
#[derive(Clone, Copy)]
pub(super) struct Component {
    pub(super) pivots: Pivots,
    pub(super) block: Block,
    pub(super) words: Words,
    /// The component has q^exponent words.
    pub(super) exponent: usize,
}

/// Which of the block's Gabidulin words belong to the component.
#[derive(Clone, Copy)]
pub(super) enum Words {
    /// All, numbered by their polynomials' coefficients.
    All,
    /// Those that are in echelon form, numbered by the symbols in these cells: a bit each, row by row.
    Ferrers { free_cells: [u64; 2] },
    /// Only the word with this number.
    One(u16),
}

/// Consecutive rows, and the last `columns` columns that are no pivots. It may be empty.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Block {
    pub(super) first_row: u16,
    pub(super) rows: u16,
    pub(super) columns: u16,
    /// The Gabidulin code's dimension.
    pub(super) k: u16,
}

impl Block {
    /// The top rows with rank distance `delta`, if they are enough for more than one word.
    pub(super) fn top(rows: usize, columns: usize, delta: usize) -> Option<Self> {
        let k = rows.min(columns).checked_sub(delta)? + 1;
        Some(Self { first_row: 0, rows: rows as u16, columns: columns as u16, k: k as u16 })
    }

    /// The longer side: the degree of the Gabidulin code's field.
    pub(super) fn degree(self) -> usize {
        self.rows.max(self.columns).into()
    }

    /// A block that is taller than wide holds its Gabidulin words transposed.
    pub(super) fn is_transposed(self) -> bool {
        self.columns < self.rows
    }

    /// The symbols in a message.
    pub(super) fn dimension(self) -> usize {
        self.degree() * usize::from(self.k)
    }
}

impl Component {
    /// A whole Gabidulin code, or without a block the one word of unit rows.
    pub(super) fn whole(pivots: Pivots, block: Option<Block>) -> Self {
        let words = if block.is_some() { Words::All } else { Words::One(0) };
        let block = block.unwrap_or_default();
        Self { pivots, block, words, exponent: block.dimension() }
    }
}

/// A set of pivot columns, in a few bytes: a code can have 184,756 of them.
#[derive(Clone, Copy)]
pub(super) enum Pivots {
    /// Two ascending runs, as start and end; the second may be empty.
    Runs([(u16, u16); 2]),
    /// A bit for each column.
    Mask(u32),
}

impl Pivots {
    pub(super) fn run(columns: Range<usize>) -> Self {
        Self::two_runs(columns.clone(), columns.end..columns.end)
    }

    pub(super) fn two_runs(first: Range<usize>, second: Range<usize>) -> Self {
        Self::Runs([first, second].map(|run| (run.start as u16, run.end as u16)))
    }

    /// The columns as ascending runs, none empty.
    pub(super) fn runs(self) -> impl Iterator<Item = Range<usize>> {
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
    pub(super) fn first(self, mut count: usize) -> Vec<Range<usize>> {
        let cut = |run: Range<usize>| {
            let taken = count.min(run.len());
            count -= taken;
            (taken > 0).then(|| run.start..run.start + taken)
        };
        self.runs().map_while(cut).collect()
    }

    /// Of the `others` columns below `n` that are no pivots, the last `count`, as runs.
    pub(super) fn last_others(self, count: usize, others: usize, n: usize) -> Vec<Range<usize>> {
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
