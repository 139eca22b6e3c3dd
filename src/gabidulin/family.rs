//! The Gabidulin codes over one base field. Each extension is built when it is first used.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::Gabidulin;
use crate::field::{Extension, Field};
use crate::linalg::Matrix;
use crate::work::{Shared, checkpoint};

/// Keeping the points' powers halves the cost of encoding; past this size they are recomputed.
const POWERS_BYTES: usize = 256 << 10;

pub(crate) struct Family {
    base: Field,
    max_length: usize,
    max_k: usize,
    by_degree: Vec<Shared<Box<Member>>>,
    built_bytes: AtomicUsize,
}

struct Member {
    field: Box<dyn Extension>,
    powers: Vec<Vec<u64>>,
}

impl Family {
    pub(crate) fn new(base: Field, max_degree: usize, max_length: usize, max_k: usize) -> Self {
        let by_degree = (0..=max_degree).map(|_| Shared::default()).collect();
        Self { base, max_length, max_k, by_degree, built_bytes: AtomicUsize::new(0) }
    }

    pub(crate) fn base(&self) -> &Field {
        &self.base
    }

    pub(crate) fn code(&self, degree: usize, length: usize, k: usize) -> Gabidulin<'_> {
        let member = self.by_degree[degree].get_or_build(|| Box::new(self.build(degree)));
        Gabidulin { field: &*member.field, length, k, powers: &member.powers }
    }

    fn build(&self, degree: usize) -> Member {
        let field = self.base.extension(degree);
        let points = Matrix::unit_rows(self.base.order(), self.max_length.min(degree), degree);
        let vector_bytes = size_of_val(points.words()) + size_of::<Vec<u64>>();
        let mut powers = vec![points.into_words()];
        while powers.len() < self.max_k.min(POWERS_BYTES / vector_bytes) {
            checkpoint();
            powers.push(field.raised(&powers[powers.len() - 1]));
        }
        self.built_bytes.fetch_add(field.footprint() + powers.len() * vector_bytes, Ordering::Relaxed);
        Member { field, powers }
    }

    /// Bytes held now.
    pub(crate) fn footprint(&self) -> usize {
        self.base.footprint() + size_of_val(&self.by_degree[..]) + self.built_bytes.load(Ordering::Relaxed)
    }
}
