//! The part of HOCON that settings use: one `key = value` a line, quoted strings, comments and nested blocks.
//!
//! Anything else is an error, since a security setting must not be misread or passed over.

use super::pairs::Parsed;

pub(super) fn parse(text: &str) -> Parsed {
    let mut pairs = Vec::new();
    let mut blocks: Vec<String> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let unsupported =
            || (number, "only key = value lines and { } blocks are read from HOCON; use a .properties file".to_owned());
        let line = line[..find_unquoted(line, &["#", "//"]).unwrap_or(line.len())].trim().trim_end_matches(',');
        if line.is_empty() {
            continue;
        }
        if line == "}" {
            blocks.pop().ok_or_else(unsupported)?;
            continue;
        }
        let (key, rest) = line.split_at(find_unquoted(line, &["=", ":", "{"]).ok_or_else(unsupported)?);
        let key = format!("{}{}", blocks.last().map_or("", String::as_str), key.trim().replace('"', ""));
        let value = rest.strip_prefix(['=', ':']).unwrap_or(rest).trim();
        if value == "{" {
            blocks.push(if key.is_empty() { key } else { key + "." });
        } else if value.starts_with('"') {
            pairs.push((number, key, serde_json::from_str(value).map_err(|_| unsupported())?));
        } else if value.contains(['{', '}', '[', '"', '$']) || value.ends_with(':') || key.ends_with('+') {
            return Err(unsupported());
        } else {
            pairs.push((number, key, value.to_owned()));
        }
    }
    if blocks.is_empty() { Ok(pairs) } else { Err((text.lines().count(), "a { block is not closed".into())) }
}

fn find_unquoted(line: &str, marks: &[&str]) -> Option<usize> {
    let (mut quoted, mut escaped) = (false, false);
    for (at, c) in line.char_indices() {
        if !quoted && marks.iter().any(|mark| line[at..].starts_with(mark)) {
            return Some(at);
        }
        quoted ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
    }
    None
}
