//! How symbols sit in limbs: 1, 2, 8 or 16 bits each, lowest first. Unused bits are always zero.

use std::ops::Range;

use super::Symbol;
use crate::kernel::PRIME_LANES;

#[cfg(target_endian = "big")]
compile_error!("rows of limbs are also read as bytes, which needs a little-endian target");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Packing {
    /// log₂ of the bits in a symbol.
    shift: u32,
}

pub(crate) fn is_zero(row: &[u64]) -> bool {
    row.iter().fold(0, |all, limb| all | limb) == 0
}

/// Like `vec![0; limbs]`, whose `calloc` bypasses glibc's per-thread cache of small blocks.
#[inline]
pub(crate) fn zeros(limbs: usize) -> Vec<u64> {
    let mut row = Vec::with_capacity(limbs);
    row.resize(std::hint::black_box(limbs), 0);
    row
}

/// The byte whose bit i is symbol i, which is 0 or 1.
#[inline]
fn gather_bits(symbols: &[Symbol; 8]) -> u8 {
    // Bit 16i is symbol i and bit 16i + 4 is symbol i + 4. The product moves them to 48 + i and 52 + i.
    let [low, high]: [u64; 2] = bytemuck::cast(*symbols);
    ((low | high << 4).wrapping_mul(1 << 48 | 1 << 33 | 1 << 18 | 1 << 3) >> 48) as u8
}

/// The inverse of [`gather_bits`], for each byte.
static SPREAD_BITS: [[Symbol; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut cell = 0;
    while cell < 256 * 8 {
        let (byte, bit) = (cell / 8, cell % 8);
        table[byte][bit] = (byte >> bit & 1) as Symbol;
        cell += 1;
    }
    table
};

impl Packing {
    pub(crate) fn for_order(order: u32) -> Self {
        let shift = match order {
            2 => 0,
            3 => 1,
            ..=256 if order.is_power_of_two() => 3,
            _ => 4,
        };
        Self { shift }
    }

    #[inline]
    pub(crate) fn bits(self) -> usize {
        1 << self.shift
    }

    /// Limbs in a row of this many symbols: at least one, and whole vectors for 16-bit symbols.
    #[inline]
    pub(crate) fn width(self, symbols: usize) -> usize {
        let symbols = symbols.max(1);
        let padded = if self.shift == 4 { symbols.next_multiple_of(PRIME_LANES) } else { symbols };
        (padded << self.shift).div_ceil(64)
    }

    /// The limb at which a row can be cut, at or before this symbol, and leave two rows.
    #[inline]
    pub(crate) fn group_start(self, symbol: usize) -> usize {
        let symbol = if self.shift == 4 { symbol - symbol % PRIME_LANES } else { symbol };
        (symbol << self.shift) / 64
    }

    /// A row of these symbols.
    pub(crate) fn pack(self, symbols: &[Symbol]) -> Vec<u64> {
        let mut row = zeros(self.width(symbols.len()));
        self.pack_into(&mut row, symbols);
        row
    }

    /// Writes these symbols into a row of zeros.
    pub(crate) fn pack_into(self, row: &mut [u64], symbols: &[Symbol]) {
        let mut done = 0;
        if self.bits() == 1 {
            let (bytes, eights) = (bytemuck::cast_slice_mut::<u64, u8>(row), symbols.as_chunks::<8>().0);
            bytes.iter_mut().zip(eights).for_each(|(byte, eight)| *byte = gather_bits(eight));
            done = 8 * eights.len();
        }
        for (index, &symbol) in symbols.iter().enumerate().skip(done) {
            self.set(row, index, symbol);
        }
    }

    /// Fills `symbols` with the first symbols of a row.
    pub(crate) fn unpack_into(self, symbols: &mut [Symbol], row: &[u64]) {
        let mut done = 0;
        if self.bits() == 1 {
            let eights = symbols.as_chunks_mut::<8>().0;
            let bytes = bytemuck::cast_slice::<u64, u8>(row);
            eights.iter_mut().zip(bytes).for_each(|(eight, &byte)| *eight = SPREAD_BITS[usize::from(byte)]);
            done = 8 * eights.len();
        }
        for (index, symbol) in symbols.iter_mut().enumerate().skip(done) {
            *symbol = self.get(row, index);
        }
    }

    #[inline]
    fn mask(self) -> u64 {
        (1 << self.bits()) - 1
    }

    #[inline]
    pub(crate) fn get(self, row: &[u64], index: usize) -> Symbol {
        let bit = index << self.shift;
        ((row[bit / 64] >> (bit % 64)) & self.mask()) as Symbol
    }

    #[inline]
    pub(crate) fn set(self, row: &mut [u64], index: usize, symbol: Symbol) {
        let bit = index << self.shift;
        let limb = &mut row[bit / 64];
        *limb = (*limb & !(self.mask() << (bit % 64))) | u64::from(symbol) << (bit % 64);
    }

    /// Appends the symbol in `column` of each row of `width` limbs, a limb each.
    pub(crate) fn extend_with_column(
        self,
        symbols: &mut Vec<u64>,
        rows: &[u64],
        width: usize,
        column: usize,
    ) {
        let (bit, mask) = (column << self.shift, self.mask());
        symbols.extend(rows[bit / 64..].iter().step_by(width).map(|limb| (limb >> (bit % 64)) & mask));
    }

    /// Copies `count` symbols, from position `from` of `source` to position `to` of `target`.
    #[inline]
    pub(crate) fn copy(self, target: &mut [u64], to: usize, source: &[u64], from: usize, count: usize) {
        let (target_width, source_width) = (target.len(), source.len());
        self.copy_rows((target, target_width), to, (source, source_width), from..from + count);
    }

    /// [`Self::copy`] in each row of two matrices, which are given as limbs and limbs a row.
    #[inline]
    pub(crate) fn copy_rows(
        self,
        (target, target_width): (&mut [u64], usize),
        to: usize,
        (source, source_width): (&[u64], usize),
        from: Range<usize>,
    ) {
        let (mut to, mut left, mut from) =
            (to << self.shift, from.len() << self.shift, from.start << self.shift);
        while left > 0 {
            // Long runs of whole bytes go at once; the rest, a limb of the target at a time.
            let bytewise = left > 128 && (to | from).is_multiple_of(8);
            let bits = if bytewise { left - left % 8 } else { left.min(64 - to % 64) };
            let (mut at, mut row) = (0, 0);
            if bytewise {
                let (target, source): (&mut [u8], &[u8]) =
                    (bytemuck::cast_slice_mut(target), bytemuck::cast_slice(source));
                while row < source.len() {
                    target[at + to / 8..][..bits / 8].copy_from_slice(&source[row + from / 8..][..bits / 8]);
                    (at, row) = (at + 8 * target_width, row + 8 * source_width);
                }
            } else {
                // The piece lies in two limbs of the source, which may be the same one.
                let (low, high) = (from / 64, (from + bits - 1) / 64);
                let (mask, turn) = ((u64::MAX >> (64 - bits)) << (to % 64), to.wrapping_sub(from) as u32);
                let (from_low, target) =
                    (u64::MAX << (from % 64), target.get_mut(to / 64..).unwrap_or_default());
                while let Some(&upper) = source.get(row + high) {
                    let piece = (source[row + low] & from_low | upper & !from_low).rotate_left(turn);
                    target[at] ^= (target[at] ^ piece) & mask;
                    (at, row) = (at + target_width, row + source_width);
                }
            }
            (to, from, left) = (to + bits, from + bits, left - bits);
        }
    }

    /// The position of the first symbol that is not zero.
    #[inline]
    pub(crate) fn first_nonzero(self, row: &[u64]) -> Option<usize> {
        let skipped = 32 * row.as_chunks::<32>().0.iter().take_while(|limbs| is_zero(*limbs)).count();
        let limb = skipped + row[skipped..].iter().position(|&limb| limb != 0)?;
        Some((64 * limb + row[limb].trailing_zeros() as usize) >> self.shift)
    }

    /// The position of the only symbol that is not zero, if that is a 1.
    #[inline]
    pub(crate) fn unit_place(self, row: &[u64]) -> Option<usize> {
        self.first_nonzero(row).filter(|&first| self.get(row, first) == 1 && self.length(row) == first + 1)
    }

    /// The number of symbols up to the last that is not zero: a polynomial's degree plus one.
    #[inline]
    pub(crate) fn length(self, row: &[u64]) -> usize {
        let last = row.iter().rposition(|&limb| limb != 0);
        last.map_or(0, |limb| ((64 * limb + row[limb].ilog2() as usize) >> self.shift) + 1)
    }

    /// Puts a zero before the first symbol, and drops the last: a polynomial times x.
    #[inline]
    pub(crate) fn shift_up(self, row: &mut [u64]) {
        let (bits, mut carry) = (self.bits(), 0);
        for limb in row {
            (*limb, carry) = (*limb << bits | carry, *limb >> (64 - bits));
        }
    }
}
