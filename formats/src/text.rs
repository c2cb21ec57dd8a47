//! Decodes text in the encodings, line endings and number formats of editors and spreadsheets, for all text readers.

use std::io::Read;

use anyhow::{Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// In bytes. The size is small in tests, so that their files have several chunks.
const CHUNK_SIZE: u64 = if cfg!(test) { 1 << 10 } else { 1 << 22 };

/// Decodes `bytes`, and converts all line endings to line feeds.
pub fn decode(bytes: &[u8]) -> Result<String> {
    decode_as(detect_utf16(bytes), bytes)
}

/// The UTF-16 encoding of a file that begins with `start`, or `None` for any other encoding.
fn detect_utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        // Without a byte-order mark, UTF-16 shows in the zero halves of its ASCII characters.
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes a `file` of any size, and calls `visit` with chunks of complete lines.
pub fn for_each_chunk(mut file: impl Read, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let (mut bytes, mut utf16_encoding) = (Vec::new(), None);
    loop {
        let is_last = file.by_ref().take(CHUNK_SIZE).read_to_end(&mut bytes)? < CHUNK_SIZE as usize;
        let utf16_encoding = *utf16_encoding.get_or_insert_with(|| detect_utf16(&bytes));
        let (width, low_byte_index) =
            (1 + usize::from(utf16_encoding.is_some()), usize::from(utf16_encoding == Some(UTF_16BE)));
        let is_ascii_code = |code_unit: &[u8], code: u8| {
            code_unit[low_byte_index] == code && code_unit.iter().filter(|byte| **byte != 0).count() == 1
        };
        let iter_code_units = || bytes.chunks_exact(width);
        // A carriage return ends a chunk only where no line feed can follow it.
        let line_feed_end =
            iter_code_units().rposition(|code_unit| is_ascii_code(code_unit, b'\n')).map(|index| index + 1);
        let end = line_feed_end.or_else(|| {
            let last_text = iter_code_units().rposition(|code_unit| !is_ascii_code(code_unit, b'\r'))?;
            iter_code_units()
                .take(last_text)
                .rposition(|code_unit| is_ascii_code(code_unit, b'\r'))
                .map(|index| index + 1)
        });
        let end = if is_last { bytes.len() } else { end.map_or(0, |end| end * width) };
        ensure!(
            bytes.len() - end < 2 * CHUNK_SIZE as usize,
            "the file has a line of several megabytes, and is not a table"
        );
        if end > 0 {
            visit(&decode_as(utf16_encoding, &bytes[..end])?)?;
        }
        if is_last {
            return Ok(());
        }
        bytes.drain(..end);
    }
}

fn decode_as(utf16_encoding: Option<&'static Encoding>, bytes: &[u8]) -> Result<String> {
    let encoding = match utf16_encoding {
        Some(utf16_encoding) => utf16_encoding,
        _ if Encoding::utf8_valid_up_to(bytes) == bytes.len() => UTF_8,
        // Keys and numbers are ASCII, so taking the wrong code page can only garble a comment.
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the encoding found above.
    let (text, ..) = encoding.decode(bytes);
    ensure!(!text.contains('\0'), "the file is not text in UTF-8, UTF-16 or a one-byte encoding");

    // Concatenated files contain byte-order marks, and DOS ends a file with Ctrl-Z.
    let text = text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], "").replace('\u{a0}', " ");
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    // Text copied from Markdown includes code fences. They become blank lines, which preserves the line numbers.
    let remove_fences =
        || text.split('\n').map(|line| if line.starts_with("```") { "" } else { line }).collect::<Vec<_>>();
    Ok(if text.contains("```") { remove_fences().join("\n") } else { text })
}

/// Parses a number, also with Fortran's `D` exponent or a typographic minus. The result may be infinite or NaN.
pub fn parse_number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| text.replace(['D', 'd'], "e").replace('\u{2212}', "-").parse().ok())
}

/// Like `parse_number`, with a point or a comma as the decimal mark.
pub fn parse_localised_number(text: &str) -> Option<f64> {
    parse_number(text).or_else(|| parse_number(&text.replace(',', ".")))
}

/// Whether the comma in `number` may be a thousands separator, as in `1,234`.
pub fn may_group_thousands(number: &str) -> bool {
    number.trim_start_matches(['+', '-', '\u{2212}']).split_once(',').is_some_and(|(integer_part, fraction)| {
        let is_group = fraction.len() == 3 && fraction.bytes().all(|byte| byte.is_ascii_digit());
        (1..=3).contains(&integer_part.len()) && !integer_part.starts_with('0') && is_group
    })
}

/// Whether `text` has a line of several fields that are mostly numbers, as a table has and a parameter file has not.
pub fn is_table(text: &str) -> bool {
    text.lines().filter(|line| !line.contains(['=', '#', '(', '['])).any(|line| {
        let iter_fields = || line.split([',', ';', '|', '"', ' ', '\t']).filter(|field| !field.is_empty());
        let number_count = iter_fields().filter_map(parse_number).count();
        number_count >= 2 && 2 * number_count > iter_fields().count()
    })
}

/// The 1-based number of the line that contains the byte at `offset`.
pub fn find_line_number(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_encodings_and_line_endings_decode_to_the_same_text() {
        let encode_utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        let encoded_files = [
            "\u{feff}# é\r\n1\r\n".as_bytes().to_vec(),
            b"# \xe9\r1\r".to_vec(),
            encode_utf16("\u{feff}# é\r\n1\r\n", u16::to_le_bytes),
            encode_utf16("\u{feff}# é\n1\n", u16::to_be_bytes),
            encode_utf16("# é\n1\n", u16::to_le_bytes),
            encode_utf16("# é\n1\n", u16::to_be_bytes),
        ];
        for bytes in encoded_files {
            assert_eq!(decode(&bytes).unwrap(), "# é\n1\n", "{bytes:?}");
        }
    }

    #[test]
    fn the_chunks_of_a_long_file_concatenate_to_its_text() {
        for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
            let text = String::from_iter((0..3000).map(|number| format!("{number} \u{a0a}é{line_end}"))) + "end";
            let encode_utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
            for bytes in [text.clone().into_bytes(), encode_utf16(u16::to_le_bytes), encode_utf16(u16::to_be_bytes)] {
                let mut chunks = Vec::new();
                for_each_chunk(&bytes[..], |chunk| {
                    chunks.push(chunk.to_owned());
                    Ok(())
                })
                .unwrap();
                assert!(chunks.len() > 20 && chunks.concat() == decode(&bytes).unwrap(), "{line_end:?}");
            }
        }
    }

    #[test]
    fn markdown_fences_become_blank_lines() {
        assert_eq!(decode(b"```toml\r\nseed = 1 # ```\r\n```").unwrap(), "\nseed = 1 # ```\n");
    }

    #[test]
    fn binary_data_is_rejected() {
        assert!(decode(&[0, 1, 0, 0, 192, 5, 0, 0]).is_err());
    }

    #[test]
    fn fortran_exponents_are_numbers() {
        assert_eq!(parse_number("1.0D+03"), Some(1000.0));
        assert_eq!(parse_number("−.5d-1"), Some(-0.05));
        assert_eq!(parse_number("1d"), None);
    }
}
