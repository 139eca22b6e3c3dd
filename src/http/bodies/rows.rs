//! A matrix in an answer.

use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};

use crate::linalg::Matrix;
use crate::work::checkpoint;

/// An array of rows of integers.
pub(crate) struct Rows(pub(crate) Matrix);

impl Serialize for Rows {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        checkpoint();
        serializer.collect_seq((0..self.0.rows()).map(|row| Row(&self.0, row)))
    }
}

struct Row<'a>(&'a Matrix, usize);

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(matrix, row) = *self;
        let (limbs, columns, packing) = (matrix.row(row), 0..matrix.columns(), matrix.packing());
        if matrix.order() == 2 {
            let mut bits = serializer.serialize_seq(Some(columns.end))?;
            for (&limb, start) in limbs.iter().zip(columns.clone().step_by(64)) {
                let mut limb = limb;
                for _ in start..columns.end.min(start + 64) {
                    bits.serialize_element(&Bit(limb))?;
                    limb >>= 1;
                }
            }
            bits.end()
        } else {
            serializer.collect_seq(columns.map(|column| packing.get(limbs, column)))
        }
    }
}

/// The lowest bit. As a type of its own it is known to be one digit, and is written without a call.
struct Bit(u64);

impl Serialize for Bit {
    #[inline(always)]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u16(self.0 as u16 & 1)
    }
}

#[cfg(test)]
#[test]
fn any_serializer_writes_the_rows() {
    for order in [2, 256, 65_521] {
        let symbol = |row: usize, column: usize| ((7 * row + column).pow(3) % order as usize) as u16;
        let rows = Rows(Matrix::from_fn(order, 3, 70, symbol));
        let expected = serde_json::json!(rows.0.to_rows());
        assert_eq!(serde_json::json!(rows), expected);
        assert_eq!(crate::http::answer::to_json(&rows), expected.to_string().as_bytes());
    }
}
