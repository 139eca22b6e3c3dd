//! Reading and writing one piece of each of several rows, with a single check of the bounds. A check for each
//! row would take longer than the arithmetic between them.

/// The first `bytes` of each of `ROWS` rows that are `stride` bytes apart, as `read` takes them.
#[inline(always)]
pub(in crate::kernel) fn read_rows<T: Copy, const ROWS: usize>(
    source: &[u8],
    stride: usize,
    bytes: usize,
    read: impl Fn(&[u8]) -> T,
) -> [T; ROWS] {
    assert!(has_rows(source, ROWS, stride, bytes));
    let mut rows = [read(&source[..bytes]); ROWS];
    for (row, piece) in rows.iter_mut().enumerate() {
        // SAFETY: the last row's piece ends within the slice, without overflow, and no other ends later.
        *piece = read(unsafe { source.get_unchecked(row * stride..row * stride + bytes) });
    }
    rows
}

/// The same for writing, from the first row to the last.
#[inline(always)]
pub(in crate::kernel) fn write_rows<T: Copy, const ROWS: usize>(
    target: &mut [u8],
    stride: usize,
    bytes: usize,
    rows: [T; ROWS],
    write: impl Fn(&mut [u8], T),
) {
    assert!(has_rows(target, ROWS, stride, bytes));
    for (row, piece) in rows.into_iter().enumerate() {
        // SAFETY: the last row's piece ends within the slice, without overflow, and no other ends later.
        write(unsafe { target.get_unchecked_mut(row * stride..row * stride + bytes) }, piece);
    }
}

/// The first `bytes` of rows that are `stride` bytes apart.
pub(in crate::kernel) struct Pieces<All> {
    pub(in crate::kernel) all: All,
    pub(in crate::kernel) stride: usize,
    pub(in crate::kernel) bytes: usize,
}

/// Gives `visit` the pieces of every side's first `count` rows, from the first to the last.
#[inline(always)]
pub(in crate::kernel) fn for_each_row<const SOURCES: usize>(
    count: usize,
    target: Pieces<&mut [u8]>,
    sources: [Pieces<&[u8]>; SOURCES],
    visit: impl Fn(&mut [u8], [&[u8]; SOURCES]),
) {
    assert!(has_rows(target.all, count, target.stride, target.bytes));
    assert!(sources.iter().all(|source| has_rows(source.all, count, source.stride, source.bytes)));
    for row in 0..count {
        let piece = |stride: usize, bytes: usize| row * stride..row * stride + bytes;
        // SAFETY: the last row's piece ends within the slice, without overflow, and no other ends later.
        let written = unsafe { target.all.get_unchecked_mut(piece(target.stride, target.bytes)) };
        // SAFETY: likewise.
        let read = sources
            .each_ref()
            .map(|source| unsafe { source.all.get_unchecked(piece(source.stride, source.bytes)) });
        visit(written, read);
    }
}

#[inline(always)]
pub(in crate::kernel) fn has_rows(all: &[u8], rows: usize, stride: usize, bytes: usize) -> bool {
    let end = stride.checked_mul(rows.saturating_sub(1)).and_then(|start| start.checked_add(bytes));
    end.is_some_and(|end| end <= all.len())
}
