//! Reading an array of rows straight into packed form. The text is known to be valid JSON.

use super::json::Value;
use super::syntax::Cursor;
use crate::Matrix;
use crate::field::Symbol;
use crate::http::problem::Problem;
use crate::work::checkpoint;

/// What a matrix must look like.
#[derive(Clone, Copy)]
pub(in crate::http) struct Shape {
    pub(in crate::http) order: u32,
    pub(in crate::http) columns: usize,
    /// What the number of columns is called.
    pub(in crate::http) columns_name: &'static str,
    pub(in crate::http) max_rows: usize,
}

struct Scanner<'a>(Cursor<'a>);

impl<'a> Scanner<'a> {
    /// Passes a comma, and gives the byte after it.
    #[inline(always)]
    fn peek(&mut self) -> u8 {
        self.0.take(b',');
        self.0.peek().unwrap_or(b']')
    }

    fn value(&mut self, name: &'static str) -> Value<'a> {
        Value { name, text: self.0.value().unwrap_or_default() }
    }

    #[inline]
    fn symbol(&mut self, order: u32) -> Result<Symbol, Problem> {
        let (mut symbol, rest) = (0, self.0.rest());
        for (length, &byte) in rest.iter().take(6).enumerate() {
            match byte {
                b'0'..=b'9' => symbol = symbol * 10 + u32::from(byte - b'0'),
                b',' | b']' | ..=b' ' if symbol < order => {
                    self.0.advance(length);
                    return Ok(symbol as Symbol);
                }
                _ => break,
            }
        }
        self.unusual_symbol(order)
    }

    #[cold]
    fn unusual_symbol(&mut self, order: u32) -> Result<Symbol, Problem> {
        let value = self.value("a symbol");
        let symbol = value.whole().ok().filter(|&symbol| symbol < order.into());
        let rule = || value.must_be(format_args!("a whole number from 0 to q − 1 = {}", order - 1));
        symbol.map(|symbol| symbol as Symbol).ok_or_else(|| Problem::value(rule()))
    }

    /// Takes bits four at a time from the start of a row, while they are spelled "0,1,1,0," or
    /// "0,1,1,0]". Gives how many it took.
    #[inline]
    fn compact_bits(&mut self, row: &mut [u64], columns: usize) -> usize {
        const BITS: u64 = 0x0001_0001_0001_0001;
        let mut column = 0;
        for &bytes in self.0.rest().as_chunks().0.iter().take(columns / 4) {
            let bytes = u64::from_le_bytes(bytes);
            let is_last = bytes & !BITS == 0x5D30_2C30_2C30_2C30;
            if !is_last && bytes & !BITS != 0x2C30_2C30_2C30_2C30 {
                break;
            }
            row[column / 64] |=
                (((bytes & BITS).wrapping_mul(0x0001_0002_0004_0008) >> 48) & 15) << (column % 64);
            column += 4;
            if is_last {
                break;
            }
        }
        self.0.advance((2 * column).saturating_sub(1));
        column
    }

    /// Reads symbols up to the end of a row into the matrix's last row. False if their number is wrong.
    fn row(&mut self, matrix: &mut Matrix) -> Result<bool, Problem> {
        let (order, packing, columns) = (matrix.order(), matrix.packing(), matrix.columns());
        let row = matrix.row_mut(matrix.rows() - 1);
        let mut column = if order == 2 { self.compact_bits(row, columns) } else { 0 };
        while self.peek() != b']' {
            if column == columns {
                return Ok(false);
            }
            packing.set(row, column, self.symbol(order).map_err(|problem| problem.within(column))?);
            column += 1;
        }
        self.0.advance(1);
        Ok(column == columns)
    }
}

impl<'a> Value<'a> {
    pub(in crate::http) fn matrix(self, shape: Shape) -> Result<Matrix, Problem> {
        if !self.text.starts_with('[') {
            return Err(Problem::shape(self.must_be("an array of rows")));
        }
        let mut scanner = Scanner(Cursor::new(&self.text[1..]));
        let mut matrix =
            Matrix::zero(shape.order, (self.text.len() / (2 * shape.columns + 2)).min(64), shape.columns);
        for row in 0.. {
            matrix.resize(row);
            match scanner.peek() {
                b']' => break,
                b'[' if row == shape.max_rows => {
                    return Err(Problem::limit(
                        format_args!("the number of rows in {}", self.name),
                        "max_rows",
                        shape.max_rows,
                    ));
                }
                b'[' => scanner.0.advance(1),
                _ => {
                    return Err(
                        Problem::shape(scanner.value("a row").must_be("an array of symbols")).within(row)
                    );
                }
            }
            checkpoint();
            matrix.resize(row + 1);
            if !scanner.row(&mut matrix).map_err(|problem| problem.within(row))? {
                return Err(self.wrong_length(row, shape));
            }
        }
        Ok(matrix)
    }

    /// The number of symbols in each row, as far as rows are arrays.
    pub(in crate::http) fn row_lengths(self) -> impl Iterator<Item = usize> + 'a {
        let rows = self.parts("a row").into_iter().flatten();
        rows.map_while(|row| row.parts("a symbol").map(Iterator::count))
    }

    fn wrong_length(self, row: usize, Shape { columns, columns_name, .. }: Shape) -> Problem {
        let lengths: Vec<usize> = self.row_lengths().take(row.max(columns) + 1).collect();
        let length = lengths.get(row).copied().unwrap_or_default();
        let problem = Problem::shape(format!(
            "row {row} of {} has {length} symbols, but {columns_name} = {columns}",
            self.name
        ));
        if lengths.len() == columns && length > 0 && lengths.iter().all(|&other| other == length) {
            problem.with_hint(&format!("with {columns} rows, the matrix looks transposed")).within(row)
        } else {
            problem.within(row)
        }
    }
}
