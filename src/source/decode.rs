//! From the bytes of a file, however it was saved, to its text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The size of the largest file that is read.
pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// Reads and decodes a file. One past the size limit is an [`io::ErrorKind::FileTooLarge`].
pub fn read_text(path: &Path) -> io::Result<String> {
    let too_large = || {
        let message = format!(
            "it is larger than the limit of {} MiB",
            MAX_FILE_BYTES >> 20
        );
        io::Error::new(io::ErrorKind::FileTooLarge, message)
    };
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > MAX_FILE_BYTES {
        return Err(too_large());
    }
    // A pipe or a device has no size to ask for.
    let mut bytes = Vec::with_capacity(size as usize);
    if file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
        return Err(too_large());
    }
    Ok(decode(bytes))
}

/// Takes UTF-8 or UTF-16, with or without a byte-order mark. Bytes that are not UTF-8 are Latin-1.
/// Line ends become `\n`.
pub fn decode(bytes: Vec<u8>) -> String {
    let text = characters(bytes);
    let plain = text.strip_prefix('\u{FEFF}').unwrap_or(&text);
    if plain.len() == text.len() && !text.contains('\r') {
        return text;
    }
    // A lone carriage return ends a line only in a file that has no other line ends.
    plain.replace(if plain.contains('\n') { "\r\n" } else { "\r" }, "\n")
}

/// The bytes of `text`, with the encoding, the byte-order mark and the line ends that `old` has.
pub fn encode_like(text: &str, old: &[u8]) -> Vec<u8> {
    let saved = characters(old.to_vec());
    let line_end = ["\r\n", "\n", "\r"]
        .into_iter()
        .find(|it| saved.contains(it));
    let mark = if saved.starts_with('\u{FEFF}') {
        "\u{FEFF}"
    } else {
        ""
    };
    let text = mark.to_owned() + &text.replace('\n', line_end.unwrap_or("\n"));
    match is_little_endian(old) {
        Some(true) => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Some(false) => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        None => text.into_bytes(),
    }
}

/// `None` unless the bytes are UTF-16.
fn is_little_endian(bytes: &[u8]) -> Option<bool> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(true),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(false),
        _ => None,
    }
}

fn characters(bytes: Vec<u8>) -> String {
    match is_little_endian(&bytes) {
        Some(true) => utf16(&bytes, u16::from_le_bytes),
        Some(false) => utf16(&bytes, u16::from_be_bytes),
        None => String::from_utf8(bytes).unwrap_or_else(|error| with_latin1(error.as_bytes())),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes
        .chunks(2)
        .map(|pair| pair.try_into().map_or(0xFFFD, unit));
    char::decode_utf16(units)
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn with_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let wide =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let saved: [Vec<u8>; 8] = [
            "// é\rx".into(),
            "// é\nx".into(),
            "\u{FEFF}// é\r\nx".into(),
            b"// \xE9\nx".into(),
            wide("\u{FEFF}// é\r\nx", u16::to_le_bytes),
            wide("\u{FEFF}// é\nx", u16::to_be_bytes),
            wide("// é\nx", u16::to_le_bytes),
            wide("// é\nx", u16::to_be_bytes),
        ];
        for bytes in saved {
            assert_eq!(decode(bytes), "// é\nx");
        }
    }

    #[test]
    fn a_lone_carriage_return_stays() {
        assert_eq!(decode(b"a\rb\r\n".into()), "a\rb\n");
    }

    #[test]
    fn a_file_past_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
        assert_eq!(
            read_text(file.path()).unwrap_err().kind(),
            io::ErrorKind::FileTooLarge
        );
    }
}
