//! Finding error-free rows beyond the radius, when many words share the positions of their errors.

use super::Gabidulin;
use crate::linalg::{ExtensionEchelon, Matrix};

impl<'a> Gabidulin<'a> {
    /// Guesses at combinations of the received rows that are free of errors, likeliest first.
    /// Row i is (x_i, y_i) in each of the `blocks` y.
    ///
    /// For τ = k + 1, k + 2, …, take a vector orthogonal to x^(q^a), a < τ − 1, and to every
    /// y^(q^a), a < τ − k. One exists if τ dimensions are clean. Once those equations span the
    /// errors, each of its m coordinates over GF(q) is a clean combination.
    pub(crate) fn clean_combinations(
        self,
        mut x: Matrix,
        mut blocks: Vec<Matrix>,
    ) -> impl Iterator<Item = Matrix> + 'a {
        let (field, order, rows) = (self.field, x.order(), x.rows());
        let mut equations = ExtensionEchelon::new(field, rows);
        let add_and_raise = move |equations: &mut ExtensionEchelon<'_>, vector: &mut Matrix| {
            let previous = vector.words().to_vec();
            field.frobenius(vector.words_mut(), &previous);
            equations.insert(previous).is_none()
        };

        (1..self.k).for_each(|_| _ = add_and_raise(&mut equations, &mut x));
        (self.k..self.length).map_while(move |_| {
            add_and_raise(&mut equations, &mut x);
            // A block that adds no equation now adds none later either.
            blocks.retain_mut(|block| add_and_raise(&mut equations, block));
            Some(Matrix::from_words(order, field.degree(), equations.kernel_vector()?).transposed())
        })
    }
}
