//! The syntax of a Java `.properties` file.

use encoding_rs::UTF_8;
use java_properties::{LineContent, PropertiesIter};

use super::pairs::Parsed;

pub(super) fn parse(text: &str) -> Parsed {
    let mut pairs = Vec::new();
    for line in PropertiesIter::new_with_encoding(text.as_bytes(), UTF_8) {
        let line = line.map_err(|error| {
            (
                error.line_number().unwrap_or(1),
                "\\u needs four hex digits of one character; write a backslash as \\\\".to_owned(),
            )
        })?;
        let number = line.line_number();
        if let LineContent::KVPair(key, value) = line.consume_content() {
            pairs.push((number, key, value));
        }
    }
    Ok(pairs)
}
