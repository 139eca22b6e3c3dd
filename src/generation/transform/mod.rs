//! Products in GF(256^m) by way of 2m − 1 points of GF(256). `program.rs` derives the steps.
//!
//! Two polynomials a and b are evaluated, and their values multiplied. Interpolating ab and reducing it would take
//! half as long again as evaluating. The transpose of evaluating takes no longer, and gives the m sums
//!
//! ```text
//! t_j = Σ_u a(u)·b(u)·w(u)·u^j,   with the weight w(u) = 1 / (p(u)·Z'(u)),
//! ```
//!
//! where p is the modulus and Z vanishes at the points. These are residues of ab·x^j / pZ, and all of its residues
//! add up to zero. So t_j is also the sum of those at the roots of p, which makes Σ t_j / x^(j+1) the expansion
//! of r/p for r = ab/Z modulo p. Multiplying by p gives r. As in Montgomery's method, one factor is multiplied by Z
//! beforehand, unless Z cancels anyway.
//!
//! GF(2^m) takes the same transform. Its polynomials have the coefficients 0 and 1, and multiplying a
//! byte by those acts on each of its bits alone. So a plane's byte, which has eight blocks, can pass
//! for one symbol of GF(256).

mod program;

use crate::field::{Extension, Field, FieldSpec, Symbol};
use crate::kernel::{ByteTables, Kernel, LEAF_ROWS, LeafRows, Step};
use crate::work;
use program::{Program, cantor_points};

/// Steps on rows, each row a coefficient or a value of many polynomials.
pub(super) struct Transform {
    /// GF(256)
    field: Field,
    pub(super) degree: usize,
    /// 2m − 1, rounded up to whole leaves.
    pub(super) points: usize,
    /// w at the first points, as far as products need them.
    pub(super) weights: Vec<u8>,
    /// Z² modulo p with a byte for each coefficient, and its weighted values. A product with it multiplies by Z.
    pub(super) z_squared: Vec<u64>,
    pub(super) weighted_z_squared: Vec<u8>,
    program: Program,
}

impl Transform {
    /// For an extension of GF(2) or GF(256). `None` if there are too few points.
    pub(super) fn new(extension: &dyn Extension) -> Option<Self> {
        let (base, m, modulus) = (extension.base(), extension.degree(), extension.modulus());
        let points = (2 * m - 1).next_multiple_of(LEAF_ROWS);
        if points > 256 {
            return None;
        }
        let field = match base.order() {
            2 => Field::with_kernel(FieldSpec::new(256, None).ok()?, base.kernel()),
            _ => base.clone(),
        };
        work::count(|| 4 * m * points * work::SCALAR_STEP);
        let all_points = &cantor_points(&field)?[..points];
        // Only a modulus of degree 4 or less can vanish at a point, and then there are enough others.
        let is_no_root = |&point: &Symbol| value_at(&field, &modulus, point) != 0;
        let roots_of_z = Vec::from_iter(all_points.iter().copied().filter(is_no_root).take(2 * m - 1));
        let weights = weights(&field, &modulus, all_points, &roots_of_z);
        let z_squared = with_roots(&field, &modulus, &roots_of_z.repeat(2));
        let weighted = |(&point, &weight): (&Symbol, &u8)| {
            field.multiply(value_at(&field, &z_squared, point), weight.into()) as u8
        };
        Some(Self {
            degree: m,
            points,
            z_squared: field.packing.pack(&z_squared),
            weighted_z_squared: all_points.iter().zip(&weights).map(weighted).collect(),
            weights,
            field,
            program: Program::new(all_points, &modulus),
        })
    }

    /// The rows of coefficients that the steps work in.
    pub(super) fn rows(&self) -> usize {
        self.points.next_power_of_two()
    }

    pub(super) fn kernel(&self) -> Kernel {
        self.field.kernel()
    }

    /// The bytes in a row that has room for so many polynomials.
    pub(super) fn row_bytes(&self, polynomials: usize) -> usize {
        polynomials.max(1).next_multiple_of(self.kernel().vector_bytes())
    }

    pub(super) fn tables(&self) -> &ByteTables {
        self.field.byte_tables().expect("the symbols of GF(256) are bytes")
    }

    /// From m coefficients in the first rows to the values at the points.
    pub(super) fn evaluate(&self, mut rows: LeafRows<'_>) {
        let padding = self.degree * rows.width..self.degree.next_multiple_of(LEAF_ROWS) * rows.width;
        let end = padding.end;
        rows.coefficients[padding].fill(0);
        self.run(&self.program.splitting, &mut rows);
        self.kernel().split_leaves(&mut rows.coefficients[..end], rows.width);
        self.run(&self.program.evaluation, &mut rows);
        self.kernel().evaluate_leaves(self.tables(), &self.program.leaves, &mut rows);
    }

    /// From the weighted values of ab to the m coefficients of ab/Z modulo p, which end with the [rows](Self::rows).
    pub(super) fn reduce(&self, mut rows: LeafRows<'_>) {
        let width = rows.width;
        for unused in self.weights.len()..self.points {
            rows.values[unused * rows.stride..][..width].fill(0);
        }
        rows.coefficients = &mut rows.coefficients[..self.rows() * width];
        rows.coefficients[..(self.rows() - self.points) * width].fill(0);
        self.kernel().sum_leaves(self.tables(), &self.program.leaves, &mut rows);
        self.run(&self.program.summing, &mut rows);
        let first_sum = self.rows() - self.degree.next_multiple_of(LEAF_ROWS);
        self.kernel().join_leaves(&mut rows.coefficients[first_sum * width..], width);
        self.run(&self.program.joining, &mut rows);
    }

    fn run(&self, steps: &[Step], rows: &mut LeafRows<'_>) {
        self.kernel().run_steps(self.tables(), steps, rows.coefficients, rows.width);
    }

    pub(super) fn footprint(&self) -> usize {
        self.field.footprint() + self.program.footprint() + size_of_val(&self.z_squared[..]) + 2 * self.points
    }
}

fn value_at(field: &Field, polynomial: &[Symbol], point: Symbol) -> Symbol {
    polynomial.iter().rev().fold(0, |value, coefficient| field.multiply(value, point) ^ coefficient)
}

/// w at the `points`, up to the last root of Z. It is zero where the modulus is.
fn weights(field: &Field, modulus: &[Symbol], points: &[Symbol], roots_of_z: &[Symbol]) -> Vec<u8> {
    let weight = |&point: &Symbol| {
        let others = roots_of_z.iter().filter(|&&root| root != point);
        let derivative = others.fold(1, |product, root| field.multiply(product, point ^ root));
        match field.multiply(value_at(field, modulus, point), derivative) {
            0 => 0,
            product => field.invert(product) as u8,
        }
    };
    let last = points.iter().rposition(|point| Some(point) == roots_of_z.last()).unwrap_or(0);
    points[..=last].iter().map(weight).collect()
}

/// The monic polynomial with these `roots`, reduced.
fn with_roots(field: &Field, modulus: &[Symbol], roots: &[Symbol]) -> Vec<Symbol> {
    let mut product = vec![0; modulus.len() - 1];
    product[0] = 1;
    for &root in roots {
        let (top, mut lower) = (product[product.len() - 1], 0);
        for (coefficient, &term) in product.iter_mut().zip(modulus) {
            let new = lower ^ field.multiply(root, *coefficient) ^ field.multiply(top, term);
            lower = std::mem::replace(coefficient, new);
        }
    }
    product
}
