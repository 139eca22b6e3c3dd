//! Numbers to and from their base-q digits, least significant first, in less than quadratic time.

use dashu_int::UBig;
use dashu_int::ops::DivRem;

use crate::field::Symbol;
use crate::gabidulin::Family;
use crate::linalg::Matrix;

#[derive(Clone, Copy)]
pub(crate) struct Radix(pub(crate) u32);

impl Radix {
    pub(super) fn of(family: &Family) -> Self {
        Self(family.base().order())
    }

    /// number · q^exponent
    pub(super) fn raise(self, number: UBig, exponent: usize) -> UBig {
        if self.0.is_power_of_two() {
            number << (exponent * self.0.ilog2() as usize)
        } else if number.is_zero() {
            number
        } else {
            number * self.power(exponent)
        }
    }

    /// q^exponent
    pub(crate) fn power(self, exponent: usize) -> UBig {
        if self.0.is_power_of_two() {
            UBig::ONE << (exponent * self.0.ilog2() as usize)
        } else {
            UBig::from(self.0).pow(exponent)
        }
    }

    /// Whether a packed row of digits already is the number in binary.
    fn is_packed(self) -> bool {
        matches!(self.0, 2 | 256 | 65_536)
    }

    /// A number of digits that a limb holds.
    fn limb_digits(self) -> usize {
        (u64::BITS / self.0.next_power_of_two().ilog2()) as usize
    }

    /// q^w, q^2w, q^4w, … for w digits a limb, with exponents below `count`.
    fn splits(self, count: usize) -> Vec<UBig> {
        let exponents =
            (0..).map(|level| self.limb_digits() << level).take_while(|&exponent| exponent < count);
        exponents.fold(Vec::new(), |mut splits, exponent| {
            splits.push(splits.last().map_or_else(|| self.power(exponent), UBig::sqr));
            splits
        })
    }

    /// The digits of a number below q^(rows·columns), row by row.
    pub(crate) fn digits(self, number: &UBig, rows: usize, columns: usize) -> Matrix {
        let count = rows * columns;
        let mut digits = Matrix::zero(self.0, 1, count);
        if self.is_packed() {
            let bytes: &[u8] = bytemuck::cast_slice(number.as_words());
            bytemuck::cast_slice_mut(digits.limbs_mut())[..bytes.len()].copy_from_slice(bytes);
        } else {
            let mut pieces = vec![number.clone()];
            for split in self.splits(count).iter().rev() {
                let halves = pieces.into_iter().map(|piece| piece.div_rem(split));
                pieces = halves.flat_map(|(high, low)| [low, high]).collect();
            }
            for (piece, start) in pieces.into_iter().zip((0..count).step_by(self.limb_digits())) {
                let mut limb = u64::try_from(piece).expect("a piece has one limb's digits");
                for place in start..count.min(start + self.limb_digits()) {
                    digits.set(0, place, (limb % u64::from(self.0)) as Symbol);
                    limb /= u64::from(self.0);
                }
            }
        }
        digits.reshaped(rows, columns)
    }

    /// The inverse of [`Self::digits`].
    pub(crate) fn number(self, digits: &Matrix) -> UBig {
        let (rows, columns) = (digits.rows(), digits.columns());
        if self.is_packed() {
            return UBig::from_le_bytes(bytemuck::cast_slice(digits.reshaped(1, rows * columns).limbs()));
        }
        if self.0 == 3 {
            return self
                .join(&Vec::from_iter(digits.reshaped(1, rows * columns).limbs().iter().map(ternary_value)));
        }
        self.collect((0..rows).flat_map(|row| (0..columns).map(move |column| digits.get(row, column))))
    }

    /// The number with these digits.
    pub(super) fn collect(self, digits: impl Iterator<Item = Symbol>) -> UBig {
        let (step, mut pieces) = (self.limb_digits(), Vec::new());
        let (last, _, _) = digits.fold((0, 1u64, step), |(mut piece, mut weight, mut room), digit| {
            if room == 0 {
                pieces.push(piece);
                (piece, weight, room) = (0, 1, step);
            }
            (piece + weight * u64::from(digit), weight.wrapping_mul(self.0.into()), room - 1)
        });
        if pieces.is_empty() {
            return last.into();
        }
        pieces.push(last);
        if matches!(self.0, 2 | 4 | 16 | 256 | 65_536) {
            return UBig::from_le_bytes(bytemuck::cast_slice(&pieces));
        }
        self.join(&pieces)
    }

    /// The number with these digits in base q^w, which is below 2^64.
    fn join(self, pieces: &[u64]) -> UBig {
        /// Horner's rule joins 2^this pieces sooner than long numbers do.
        const HORNER_LEVELS: usize = 5;
        let base = u128::from(u64::from(self.0).pow(self.limb_digits() as u32));
        let by_horner = |pieces: &[u64]| {
            let mut limbs = [0u64; 1 << HORNER_LEVELS];
            for (used, &piece) in pieces.iter().rev().enumerate() {
                limbs[used] = limbs[..used].iter_mut().fold(piece, |carry, limb| {
                    let sum = u128::from(*limb) * base + u128::from(carry);
                    *limb = sum as u64;
                    (sum >> 64) as u64
                });
            }
            UBig::from_le_bytes(bytemuck::cast_slice(&limbs[..pieces.len()]))
        };
        if pieces.len() <= 1 << HORNER_LEVELS {
            return by_horner(pieces);
        }
        let splits = self.splits(pieces.len() * self.limb_digits());
        let mut pieces: Vec<UBig> = pieces.chunks(1 << HORNER_LEVELS).map(by_horner).collect();
        for split in &splits[HORNER_LEVELS..] {
            let join = |pair: &[UBig]| pair.get(1).map_or(UBig::ZERO, |high| high * split) + &pair[0];
            pieces = pieces.chunks(2).map(join).collect();
        }
        pieces.pop().unwrap_or_default()
    }
}

/// The value of 32 packed ternary digits: neighbours are joined in twos, then in fours, and so on.
fn ternary_value(&limb: &u64) -> u64 {
    (0..5).fold(limb, |value, level| {
        let (bits, low_halves) = (2 << level, u64::MAX / ((1 << (2 << level)) + 1));
        (value & low_halves) + ((value >> bits) & low_halves) * 3u64.pow(1 << level)
    })
}
