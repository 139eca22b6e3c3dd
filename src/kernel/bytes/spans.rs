//! Matrix products over GF(256), or with linear maps of a byte, on short runs of bytes that start anywhere.
//! Runs that lie side by side waste no room between them, whatever their length.

use super::map_table::{MapTable, MapTile};
#[cfg(target_arch = "x86_64")]
use crate::kernel::lanes::Vectors;
use crate::kernel::lanes::{ByteLanes, InstructionSet};
#[cfg(target_arch = "x86_64")]
use crate::kernel::sets::avx2_halves::Halves;
use crate::kernel::{ByteTables, Kernel};

/// So many outputs at most are summed in registers at once.
pub(crate) const TILE_OUTPUTS: usize = 8;

/// What one input is multiplied by for each output of a tile.
trait Tile {
    /// What all tiles refer to.
    type Tables: ?Sized;

    fn factor<S: ByteLanes>(&self, lanes: S, tables: &Self::Tables, output: usize) -> S::Factor;
}

/// A tile of symbols of a field.
pub(crate) type TileFactors = [u8; TILE_OUTPUTS];

impl Tile for TileFactors {
    type Tables = ByteTables;

    #[inline(always)]
    fn factor<S: ByteLanes>(&self, lanes: S, tables: &ByteTables, output: usize) -> S::Factor {
        lanes.factor(tables, self[output])
    }
}

/// A tile of any linear maps.
impl Tile for MapTile {
    type Tables = [ByteTables];

    #[inline(always)]
    fn factor<S: ByteLanes>(&self, lanes: S, tables: &[ByteTables], output: usize) -> S::Factor {
        self.map(lanes, tables, output)
    }
}

/// The inputs or the outputs of a series of products.
pub(crate) struct Spans<'a, Bytes> {
    pub(crate) bytes: Bytes,
    /// Where each span of the first product starts, ascending.
    pub(crate) starts: &'a [u32],
    /// How much later those of each further product start.
    pub(crate) stride: usize,
}

/// The operands of `outputs = factors · inputs`, for each of several matrices.
///
/// Whole vectors are read and written. So what follows an output gets any bytes, except where a later one lies.
pub(crate) struct SpanProducts<'a, T> {
    pub(crate) span_bytes: usize,
    pub(crate) outputs: Spans<'a, &'a mut [u8]>,
    pub(crate) inputs: Spans<'a, &'a [u8]>,
    /// For each product, each tile of outputs and each input.
    pub(crate) factors: &'a [T],
    /// The room that each product has in `factors`, and that each of its tiles has.
    pub(crate) factor_stride: usize,
    pub(crate) tile_stride: usize,
}

impl<T> SpanProducts<'_, T> {
    /// What the compiler need not read again after each store.
    #[inline(always)]
    fn copied(&mut self) -> SpanProducts<'_, T> {
        let outputs = Spans { bytes: &mut *self.outputs.bytes, ..self.outputs };
        SpanProducts { outputs, inputs: Spans { ..self.inputs }, ..*self }
    }
}

impl Kernel {
    pub(crate) fn span_products(self, tables: &ByteTables, products: &mut SpanProducts<'_, TileFactors>) {
        // An odd number of half vectors spares up to half of the shuffles.
        #[cfg(target_arch = "x86_64")]
        match (self, products.span_bytes.div_ceil(Halves::BYTES)) {
            (Self::Avx2(set), 1) => return multiply_in_one_strip::<_, 1>(Halves(set), tables, products),
            (Self::Avx2(set), 3) => return multiply_in_one_strip::<_, 3>(Halves(set), tables, products),
            _ => {}
        }
        dispatch!(self, set => multiply(set.byte_lanes(), tables, products));
    }

    /// One product with any linear maps for factors.
    pub(crate) fn span_maps<'a>(
        self,
        maps: &'a MapTable,
        span_bytes: usize,
        outputs: Spans<'a, &'a mut [u8]>,
        inputs: Spans<'a, &'a [u8]>,
    ) {
        let mut product = SpanProducts {
            tile_stride: inputs.starts.len(),
            span_bytes,
            outputs,
            inputs,
            factors: &maps.tiles,
            factor_stride: maps.tiles.len(),
        };
        dispatch!(self, set => multiply(set.byte_lanes(), &maps.tables[..], &mut product));
    }
}

fn multiply<S: ByteLanes, T: Tile>(lanes: S, tables: &T::Tables, products: &mut SpanProducts<'_, T>) {
    lanes.run(
        #[inline(always)]
        || {
            let SpanProducts { span_bytes, inputs, outputs, factors, factor_stride, tile_stride } =
                products.copied();
            let vectors = span_bytes.div_ceil(S::BYTES);
            let mut shared = room_for_operands(lanes, inputs.starts.len());
            for (product, factors) in factors.chunks(factor_stride).enumerate() {
                let source = &inputs.bytes[product * inputs.stride..];
                let target = &mut outputs.bytes[product * outputs.stride..];
                // From the end, so that what spills from one output is overwritten by the next one's start.
                let strip = |vector: usize| Strip {
                    tables,
                    factors,
                    tile_stride,
                    source: &source[vector * S::BYTES..],
                    inputs: inputs.starts,
                    outputs: outputs.starts,
                };
                if vectors % 2 == 1 {
                    strip(vectors - 1).in_whole_tiles::<S, 1>(lanes, &mut target[(vectors - 1) * S::BYTES..]);
                }
                for pair in (0..vectors / 2).rev() {
                    let target = &mut target[2 * pair * S::BYTES..];
                    if S::HAS_MANY_REGISTERS {
                        strip(2 * pair).in_whole_tiles::<S, 2>(lanes, target);
                    } else {
                        strip(2 * pair).in_parts_of_tiles::<S, 4, 2>(lanes, target, &mut shared);
                    }
                }
            }
        },
    );
}

/// For spans of at most `VECTORS` vectors.
#[cfg(target_arch = "x86_64")]
fn multiply_in_one_strip<S: ByteLanes, const VECTORS: usize>(
    lanes: S,
    tables: &ByteTables,
    products: &mut SpanProducts<'_, TileFactors>,
) {
    lanes.run(
        #[inline(always)]
        || {
            let SpanProducts { inputs, outputs, factors, factor_stride, tile_stride, .. } = products.copied();
            let mut shared = room_for_operands(lanes, inputs.starts.len());
            for (product, factors) in factors.chunks(factor_stride).enumerate() {
                let source = &inputs.bytes[product * inputs.stride..];
                let target = &mut outputs.bytes[product * outputs.stride..];
                let strip = Strip {
                    tables,
                    factors,
                    tile_stride,
                    source,
                    inputs: inputs.starts,
                    outputs: outputs.starts,
                };
                if VECTORS == 1 {
                    strip.in_whole_tiles::<S, 1>(lanes, target);
                } else {
                    strip.in_parts_of_tiles::<S, 3, VECTORS>(lanes, target, &mut shared);
                }
            }
        },
    );
}

#[inline(always)]
fn room_for_operands<S: ByteLanes, const VECTORS: usize>(
    lanes: S,
    inputs: usize,
) -> Vec<[S::Operand; VECTORS]> {
    vec![[lanes.operand(lanes.load(&[])); VECTORS]; inputs]
}

/// The same vectors of all spans of one product.
struct Strip<'a, T: Tile> {
    tables: &'a T::Tables,
    factors: &'a [T],
    tile_stride: usize,
    source: &'a [u8],
    inputs: &'a [u32],
    outputs: &'a [u32],
}

impl<T: Tile> Strip<'_, T> {
    #[inline(always)]
    fn in_whole_tiles<S: ByteLanes, const VECTORS: usize>(&self, lanes: S, target: &mut [u8]) {
        for first in (0..self.outputs.len()).step_by(TILE_OUTPUTS) {
            let operands = inlined!(|input| self.operands::<S, VECTORS>(lanes, self.inputs[input]));
            match self.outputs.len() - first {
                ..=2 => self.write_sums::<S, 2, VECTORS>(lanes, target, first, operands),
                3..=4 => self.write_sums::<S, 4, VECTORS>(lanes, target, first, operands),
                _ => self.write_sums::<S, TILE_OUTPUTS, VECTORS>(lanes, target, first, operands),
            }
        }
    }

    /// For several vectors in few registers. The first part makes the operands, and the others share them.
    #[inline(always)]
    fn in_parts_of_tiles<S: ByteLanes, const OUTPUTS: usize, const VECTORS: usize>(
        &self,
        lanes: S,
        target: &mut [u8],
        shared: &mut [[S::Operand; VECTORS]],
    ) {
        let shared = &mut shared[..self.inputs.len()];
        let make = inlined!(|input| {
            shared[input] = self.operands(lanes, self.inputs[input]);
            shared[input]
        });
        self.write_part::<S, OUTPUTS, VECTORS>(lanes, target, 0, make);
        // Counted so, the compiler knows where a part can start in its tile, which linear maps need.
        let parts_in_a_tile = TILE_OUTPUTS.div_ceil(OUTPUTS);
        for part in 1.. {
            let first = part / parts_in_a_tile * TILE_OUTPUTS + part % parts_in_a_tile * OUTPUTS;
            if first >= self.outputs.len() {
                break;
            }
            self.write_part::<S, OUTPUTS, VECTORS>(lanes, target, first, inlined!(|input| shared[input]));
        }
    }

    /// Writes up to `OUTPUTS` outputs, as far as the tile goes.
    #[inline(always)]
    fn write_part<S: ByteLanes, const OUTPUTS: usize, const VECTORS: usize>(
        &self,
        lanes: S,
        target: &mut [u8],
        first: usize,
        operands: impl FnMut(usize) -> [S::Operand; VECTORS],
    ) {
        match (TILE_OUTPUTS - first % TILE_OUTPUTS).min(self.outputs.len() - first) {
            ..=2 => self.write_sums::<S, 2, VECTORS>(lanes, target, first, operands),
            _ => self.write_sums::<S, OUTPUTS, VECTORS>(lanes, target, first, operands),
        }
    }

    #[inline(always)]
    fn operands<S: ByteLanes, const VECTORS: usize>(&self, lanes: S, start: u32) -> [S::Operand; VECTORS] {
        let input = &self.source[start as usize..start as usize + VECTORS * S::BYTES];
        let mut operands = [lanes.operand(lanes.load(&[])); VECTORS];
        for v in 0..VECTORS {
            operands[v] = lanes.operand(lanes.load_bytes(&input[v * S::BYTES..]));
        }
        operands
    }

    /// Writes the outputs from the `first` on, as far as there are any. They must lie in one tile.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "counted loops unroll into registers")]
    fn write_sums<S: ByteLanes, const OUTPUTS: usize, const VECTORS: usize>(
        &self,
        lanes: S,
        target: &mut [u8],
        first: usize,
        mut operands: impl FnMut(usize) -> [S::Operand; VECTORS],
    ) {
        let mut sums = [[lanes.load(&[]); VECTORS]; OUTPUTS];
        let (count, in_the_tile) = (self.inputs.len(), first % TILE_OUTPUTS);
        let factors = &self.factors[first / TILE_OUTPUTS * self.tile_stride..][..count];
        assert!(in_the_tile + OUTPUTS <= TILE_OUTPUTS);
        for input in 0..count {
            let operands = operands(input);
            for (output, sums) in sums.iter_mut().enumerate() {
                let factor = factors[input].factor(lanes, self.tables, in_the_tile + output);
                for v in 0..VECTORS {
                    sums[v] = lanes.mul_add(sums[v], operands[v], factor);
                }
            }
        }
        for output in 0..OUTPUTS {
            let Some(&start) = self.outputs.get(first + output) else { return };
            let span = &mut target[start as usize..start as usize + VECTORS * S::BYTES];
            for v in 0..VECTORS {
                lanes.store_bytes(&mut span[v * S::BYTES..], sums[output][v]);
            }
        }
    }
}
