//! Finds where a JSON value ends, checking its syntax on the way. serde_json can do the same,
//! but on matrices that took 70% of a batch's time. It still words the errors.

/// One for each bit of the stack.
pub(super) const MAX_DEPTH: u32 = u128::BITS;

/// A position in a text. Each method gives `None` if the text is not JSON there.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, rest: text.as_bytes() }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Passes over bytes that the caller has read.
    #[inline]
    pub(super) fn advance(&mut self, bytes: usize) {
        self.rest = &self.rest[bytes..];
    }

    /// Skips white space, and gives the byte after it.
    #[inline]
    pub(super) fn peek(&mut self) -> Option<u8> {
        while let [b' ' | b'\t' | b'\n' | b'\r', rest @ ..] = self.rest {
            self.rest = rest;
        }
        self.rest.first().copied()
    }

    /// Takes `byte` if it comes next.
    #[inline]
    pub(super) fn take(&mut self, byte: u8) -> Option<()> {
        (self.peek()? == byte).then(|| self.advance(1))
    }

    /// Takes one whole value, and gives its text.
    pub(super) fn value(&mut self) -> Option<&'a str> {
        self.peek()?;
        let after = self.after_value()?;
        let [start, end] = [*self, after].map(|cursor| self.text.len() - cursor.rest.len());
        *self = after;
        Some(&self.text[start..end])
    }

    fn after_value(mut self) -> Option<Self> {
        // A bit for each open bracket, set for an object.
        let (mut objects, mut depth) = (0u128, 0);
        loop {
            if depth > 0 && objects & 1 == 1 {
                self.string()?;
                self.take(b':')?;
            } else if depth > 0 {
                self.skip_single_digits();
            }
            match self.peek()? {
                open @ (b'[' | b'{') if depth < MAX_DEPTH => {
                    self.advance(1);
                    if self.take(open + 2).is_none() {
                        (objects, depth) = (objects << 1 | u128::from(open == b'{'), depth + 1);
                        continue;
                    }
                }
                b'"' => self.string()?,
                b'-' | b'0'..=b'9' => self.number()?,
                _ => {
                    self.rest = ["true", "false", "null"]
                        .iter()
                        .find_map(|word| self.rest.strip_prefix(word.as_bytes()))?
                }
            }
            while depth > 0 && self.take(b',').is_none() {
                self.take(if objects & 1 == 1 { b'}' } else { b']' })?;
                (objects, depth) = (objects >> 1, depth - 1);
            }
            if depth == 0 {
                return Some(self);
            }
        }
    }

    /// Passes over runs of items from 0 to 7, such as "0,1,1,0,".
    #[inline]
    fn skip_single_digits(&mut self) {
        while self
            .rest()
            .first_chunk()
            .is_some_and(|&bytes| u64::from_le_bytes(bytes) & !0x0007_0007_0007_0007 == 0x2C30_2C30_2C30_2C30)
        {
            self.advance(8);
        }
        while let [b'0'..=b'9', b',', ..] = self.rest() {
            self.advance(2);
        }
    }

    #[inline]
    fn skip_while(&mut self, skipped: impl Fn(u8) -> bool) -> usize {
        let count = self.rest().iter().take_while(|&&byte| skipped(byte)).count();
        self.advance(count);
        count
    }

    #[inline]
    fn digits(&mut self) -> Option<()> {
        (self.skip_while(|byte| byte.is_ascii_digit()) > 0).then_some(())
    }

    #[inline]
    fn number(&mut self) -> Option<()> {
        self.advance(usize::from(self.rest().starts_with(b"-")));
        match self.rest() {
            [b'0', ..] => self.advance(1),
            _ => self.digits()?,
        }
        if let [b'.', ..] = self.rest() {
            self.advance(1);
            self.digits()?;
        }
        if let [b'e' | b'E', after @ ..] = self.rest() {
            self.advance(1 + usize::from(matches!(after, [b'+' | b'-', ..])));
            self.digits()?;
        }
        Some(())
    }

    #[inline(always)]
    fn string(&mut self) -> Option<()> {
        let is_plain = |byte: u8| (byte >= b' ') & (byte != b'"') & (byte != b'\\');
        self.take(b'"')?;
        loop {
            // Without a branch for each byte, the compiler tests 32 at once.
            let all_plain = |bytes: &&[u8; 32]| bytes.iter().fold(true, |all, &byte| all & is_plain(byte));
            self.advance(32 * self.rest().as_chunks().0.iter().take_while(all_plain).count());
            self.skip_while(is_plain);
            match self.rest() {
                [b'"', ..] => return self.take(b'"'),
                [b'\\', b'u', rest @ ..] if rest.get(..4)?.iter().all(u8::is_ascii_hexdigit) => {
                    self.advance(6)
                }
                [b'\\', escaped, ..] if br#""\/bfnrt"#.contains(escaped) => self.advance(2),
                _ => return None,
            }
        }
    }
}

#[cfg(test)]
#[test]
fn the_syntax_is_serde_jsons() {
    let pieces = [
        "[", "]", "{", "}", ",", ":", " ", "\"a\"", "\"", "\\", "u00e9", "é", "\n", "0", "17", "-", ".", "e",
        "+", "null", "0,1,7,0,", "0,1,8,0,",
    ];
    let long = format!("\"{}", "x".repeat(62));
    let mut valid = 0;
    for (before, after) in [("", ""), ("[0,1,0,1,", "]"), ("{\"k\":[", "}"), (&long, "\"")] {
        for number in 0..pieces.len().pow(4) {
            let middle: String =
                (0..4).map(|place| pieces[number / pieces.len().pow(place) % pieces.len()]).collect();
            let text = format!("{before}{middle}{after}");
            let mut cursor = Cursor::new(&text);
            let ours = cursor.value().filter(|_| cursor.peek().is_none());
            assert_eq!(
                ours,
                serde_json::from_str::<serde::de::IgnoredAny>(&text).ok().map(|_| text.trim()),
                "{text}"
            );
            valid += usize::from(ours.is_some());
        }
    }
    assert!(valid > 10_000);
}
