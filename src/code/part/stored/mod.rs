//! Codes from data files, for parameters where a search or a paper found more than any rule gives.
//!
//! A file is read when a code first considers it, and its tables are built when a word first needs
//! them. Both then serve every code of the process, so they count in [`stored_table_bytes`] and in no
//! code's footprint.

mod cycles;
mod incidences;
mod listing;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use dashu_int::UBig;

use super::contract::{Component, ComponentKind, ComponentList, Guess, Part, reduce};
use super::points::SmallField::{self, Binary, Ternary};
use crate::code::shape::Shape;
use crate::gabidulin::Family;
use crate::linalg::{Matrix, Subspace};
use cycles::Cycles;
use incidences::Incidences;
use listing::Listing;

macro_rules! files {
    ($(($field:ident, $q:literal, $l:literal, $m:literal, $k:literal)),* $(,)?) => {
        [$(File {
            field: $field,
            shape: Shape { l: $l, m: $m, delta: $l - $k + 1 },
            text: include_str!(concat!("data/q", $q, "-l", $l, "-m", $m, "-k", $k, ".txt")),
            listing: OnceLock::new(),
            cycles: OnceLock::new(),
            incidences: OnceLock::new(),
        }),*]
    };
}

/// Adding a file would change what stored indices mean: a larger code needs a new construction.
static FILES: [File; 14] = files![
    (Binary, 2, 3, 3, 2),
    (Binary, 2, 3, 4, 2),
    (Binary, 2, 3, 5, 1),
    (Binary, 2, 3, 5, 2),
    (Binary, 2, 3, 6, 2),
    (Binary, 2, 3, 7, 2),
    (Binary, 2, 3, 8, 2),
    (Binary, 2, 3, 10, 2),
    (Binary, 2, 4, 5, 2),
    (Binary, 2, 4, 5, 3),
    (Binary, 2, 4, 6, 2),
    (Binary, 2, 4, 7, 2),
    (Binary, 2, 5, 5, 3),
    (Ternary, 3, 3, 3, 2),
];

static TABLE_BYTES: AtomicUsize = AtomicUsize::new(0);

/// The memory of all that has been read and built from the files. It is never freed.
#[cfg(feature = "server")]
pub(crate) fn stored_table_bytes() -> usize {
    TABLE_BYTES.load(Ordering::Relaxed)
}

fn counted<T>(table: T, footprint: fn(&T) -> usize) -> T {
    TABLE_BYTES.fetch_add(footprint(&table), Ordering::Relaxed);
    table
}

struct File {
    field: SmallField,
    shape: Shape,
    text: &'static str,
    listing: OnceLock<Listing>,
    cycles: OnceLock<Cycles>,
    incidences: OnceLock<Incidences>,
}

/// The words that a file lists.
#[derive(Clone, Copy)]
pub(in crate::code) struct Stored(&'static File);

impl Stored {
    pub(in crate::code) fn find(q: u32, shape: Shape) -> Option<Self> {
        FILES.iter().find(|file| (u32::from(file.field.order()), file.shape) == (q, shape)).map(Self)
    }

    /// The q and the shape of each file.
    #[cfg(test)]
    pub(in crate::code) fn all() -> impl Iterator<Item = (u32, Shape)> {
        FILES.iter().map(|file| (file.field.order().into(), file.shape))
    }

    /// Whether the lifted code comes first. If so, each listed word has rank at most ℓ − δ on the
    /// first ℓ columns.
    pub(in crate::code) fn follows_lifted(self) -> bool {
        self.listing().follows_lifted
    }

    fn listing(self) -> &'static Listing {
        self.0.listing.get_or_init(|| counted(Listing::parse(self.0.text), Listing::footprint))
    }

    fn cycles(self) -> &'static Cycles {
        let File { field, shape, cycles, .. } = self.0;
        let build = || Cycles::new(*field, shape.n(), self.listing().generator.as_deref());
        cycles.get_or_init(|| counted(build(), Cycles::footprint))
    }

    fn incidences(self) -> &'static Incidences {
        let build = || Incidences::new(self.0.field, self.listing(), self.cycles());
        self.0.incidences.get_or_init(|| counted(build(), Incidences::footprint))
    }

    /// Rows that span a base word times g^steps.
    fn rows(self, orbit: usize, steps: usize) -> Matrix {
        let (base, cycles) = (&self.listing().orbits[orbit].base, self.cycles());
        self.0.field.matrix(base.iter().map(|&row| cycles.forward(row, steps)), self.0.shape.n())
    }
}

impl Part for Stored {
    fn size(&self) -> &UBig {
        &self.listing().size
    }

    fn components_from(&self, _: usize) -> ComponentList<'_> {
        Component::only(ComponentKind::Stored, self.size())
    }

    fn word(&self, family: &Family, index: &UBig) -> (usize, Matrix) {
        let (index, orbits) = (usize::try_from(index).expect("it is below the size"), &self.listing().orbits);
        let orbit = orbits.partition_point(|orbit| orbit.first_index <= index) - 1;
        (0, reduce(family.base(), self.rows(orbit, index - orbits[orbit].first_index)))
    }

    fn guess(&self, family: &Family, received: &Subspace) -> Option<Guess> {
        let (File { field, shape, .. }, dimension) = (self.0, received.dimension());
        if dimension.abs_diff(shape.l) > shape.radius() {
            return None;
        }
        // The distance is ℓ + dimension − 2·shared.
        let shared = (shape.l + dimension - shape.radius()).div_ceil(2);
        let points = field.points(field.vectors(received.basis()));
        // A subspace of that dimension meets the span of any dimension − shared + 1 rows.
        let (orbit, steps) =
            points[..field.point_count(dimension - shared + 1)].iter().find_map(|&point| {
                self.incidences().word_through(self.cycles(), point, &points, field.point_count(shared))
            })?;
        let listed = &self.listing().orbits[orbit];
        let steps = steps % listed.length;
        Some(Guess::spanned(family.base(), (listed.first_index + steps).into(), self.rows(orbit, steps)))
    }

    fn footprint(&self) -> usize {
        size_of::<Self>()
    }
}
