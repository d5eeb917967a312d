//! Making text safe to print: nothing that steers a terminal or starts a line, and nothing like a password hash.

use std::borrow::Cow;
use std::io::{self, Write};

/// What is shown in place of a secret.
pub(crate) const MASK: &str = "********";

/// Whether `c` does something other than show: a control, a line separator, or a change of direction.
pub(crate) fn is_steering(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with each steering character but those `kept` as an escape that JSON reads back.
pub(crate) fn escaped(text: &str, kept: &[char]) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            _ if is_steering(c) && !kept.contains(&c) => safe.push_str(&format!("\\u{:04x}", u32::from(c))),
            _ => safe.push(c),
        }
    }
    safe
}

/// `text` without the digests of salted hashes: long runs of base 64 after a `$` or a `{SCHEME}`.
pub(crate) fn without_hashes(text: &str) -> Cow<'_, str> {
    const SHORTEST_DIGEST: usize = 22;
    if !text.contains(['$', '}']) {
        return text.into();
    }
    let mut parts = text.split_inclusive(['$', '}']);
    let mut safe = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let rest = part.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '/' | '+'));
        safe.extend(if part.len() - rest.len() >= SHORTEST_DIGEST { [MASK, rest] } else { [part, ""] });
    }
    safe.into()
}

/// Where the first run of hex digits starts that is long enough to be a legacy hash.
pub(crate) fn find_hex_digest(text: &str) -> Option<usize> {
    const MD5_DIGITS: usize = 32;
    let mut run = 0;
    let end = text.bytes().position(|byte| {
        run = if byte.is_ascii_hexdigit() { run + 1 } else { 0 };
        run == MD5_DIGITS
    })?;
    Some(end + 1 - MD5_DIGITS)
}

/// Takes one event of the log in each write, and passes it on as one safe line.
pub(crate) struct LogLine<W>(pub(crate) W);

impl<W: Write> Write for LogLine<W> {
    fn write(&mut self, event: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(event);
        let line = escaped(&without_hashes(text.strip_suffix('\n').unwrap_or(&text)), &[]) + "\n";
        self.0.write_all(line.as_bytes()).map(|()| event.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
