//! The separators of a text table, and the splitting of a line into cells.

use std::cell::RefCell;
use std::collections::BTreeMap;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

/// The vertical lines of a frame, which all count as `|`.
pub const BARS: [char; 4] = ['|', '│', '┃', '┆'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Character(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Separator {
    pub const ALL: [Self; 6] = [
        Self::Character(b';'),
        Self::Character(b'|'),
        Self::Character(b'&'),
        Self::Character(b','),
        Self::Character(b'\t'),
        Self::Blanks,
    ];

    pub fn matches(self, character: char) -> bool {
        match self {
            Self::Character(b'|') => BARS.contains(&character),
            Self::Character(delimiter) => character == char::from(delimiter),
            Self::Blanks => character.is_whitespace(),
        }
    }

    fn delimiter(self) -> u8 {
        match self {
            Self::Character(delimiter) => delimiter,
            Self::Blanks => b' ',
        }
    }

    /// The untrimmed cells of `line`, with their quotes. A separator between double quotes belongs to its cell.
    pub fn split(self, line: &str) -> Vec<&str> {
        thread_local! {
            /// One for each delimiter. Building a reader's automaton takes far longer than splitting a line.
            static READERS: RefCell<BTreeMap<u8, Reader>> = RefCell::default();
        }
        let (delimiter, input) = (self.delimiter(), self.normalise(line));
        let is_padding = |byte: &&u8| **byte == b' ' || (**byte == b'\t' && delimiter != b'\t');
        READERS.with_borrow_mut(|readers| {
            let reader = readers.entry(delimiter).or_insert_with(|| ReaderBuilder::new().delimiter(delimiter).build());
            reader.reset();
            // The cells borrow from `line`, so the reader's unquoted copy is not used.
            let (mut cells, mut start, mut unquoted) = (Vec::new(), 0, vec![0; input.len()]);
            loop {
                // CSV recognises an opening quote only at the very start of a field.
                start += input[start..].iter().take_while(is_padding).count();
                let (ReadFieldResult::Field { record_end: false }, length, _) =
                    reader.read_field(&input[start..], &mut unquoted)
                else {
                    cells.extend((start < line.len() || self != Self::Blanks).then(|| &line[start..]));
                    return cells;
                };
                cells.push(&line[start..start + length - 1]);
                start += length;
            }
        })
    }

    /// Replaces each form of this separator by the one-byte delimiter, padded with spaces to preserve byte offsets.
    fn normalise(self, line: &str) -> Vec<u8> {
        let mut bytes = line.as_bytes().to_vec();
        if matches!(self, Self::Blanks | Self::Character(b'|')) {
            for (offset, separator) in line.match_indices(|character| self.matches(character)) {
                bytes[offset..][..separator.len()].fill(b' ');
                bytes[offset] = self.delimiter();
            }
        }
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_quotes_and_multibyte_separators_are_recognised() {
        for (separator, line, expected) in [
            (Separator::Character(b','), r#"1, "a, ""b""",,"#, &["1", r#""a, ""b""""#, "", ""][..]),
            (Separator::Character(b','), r#"5" disk,"open, 2"#, &[r#"5" disk"#, r#""open, 2"#]),
            (Separator::Character(b'\t'), "é\t\t \"a\tb\"", &["é", "", "\"a\tb\""]),
            (Separator::Character(b'|'), "│1┃é|2│", &["", "1", "é", "2", ""]),
            (Separator::Blanks, "\u{3000}1 \t\"a b\"\u{2009}\"\" ", &["1", "\"a b\"", "\"\""]),
            (Separator::Blanks, "", &[]),
        ] {
            assert_eq!(separator.split(line), expected, "{line}");
        }
    }
}
