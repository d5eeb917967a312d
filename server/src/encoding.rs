//! Character encodings of the files that people write: detecting, decoding, and encoding back to the same bytes.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Bytes that are not text in the encoding.
#[derive(Debug)]
pub struct Undecodable {
    /// The text before them.
    pub before: String,
}

/// The Unicode encoding that a byte-order mark shows, or the zero bytes of ASCII in UTF-16.
pub fn marked(bytes: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or(match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    })
}

/// Decodes without replacing anything. A byte-order mark stays in the text, as U+FEFF.
pub fn decode(bytes: Vec<u8>, encoding: &'static Encoding) -> Result<String, Undecodable> {
    if encoding == UTF_8 {
        return String::from_utf8(bytes).map_err(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            Undecodable { before: String::from_utf8_lossy(valid).into_owned() }
        });
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    let (result, _) = decoder.decode_to_string_without_replacement(&bytes, &mut text, true);
    text.shrink_to_fit();
    if result == DecoderResult::InputEmpty { Ok(text) } else { Err(Undecodable { before: text }) }
}

/// The bytes of `text`.
pub fn encode<'a>(text: &'a str, encoding: &'static Encoding) -> Cow<'a, [u8]> {
    if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else {
        encoding.encode(text).0
    }
}

/// Whether the encoding can hold any character.
pub fn is_unicode(encoding: &'static Encoding) -> bool {
    encoding.output_encoding() == UTF_8
}
