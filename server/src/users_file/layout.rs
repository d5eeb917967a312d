//! The white space around elements, so that entries come and go as a person would type them.
//!
//! An entry owns the line break and indentation before it. Removing one takes away exactly what adding it put there.

use std::ops::Range;

use super::outline::Container;

const BLANKS: [char; 2] = [' ', '\t'];

/// The line break that the file uses first.
pub(super) fn line_break(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// The blanks before `offset`, with one line break before those if there is one.
pub(super) fn lead(text: &str, offset: usize) -> &str {
    let before = text[..offset].trim_end_matches(BLANKS);
    let before = before.strip_suffix('\n').unwrap_or(before);
    &text[before.strip_suffix('\r').unwrap_or(before).len()..offset]
}

pub(super) fn starts_line(lead: &str) -> bool {
    lead.starts_with(['\r', '\n'])
}

/// Where the line ends, if only blanks follow `offset`.
fn blank_to_line_end(text: &str, offset: usize) -> Option<usize> {
    let rest = text[offset..].trim_start_matches(BLANKS);
    starts_line(rest).then_some(text.len() - rest.len())
}

/// Where an entry goes that follows `sibling`, and the white space before it. A trailing comment stays on its line.
pub(super) fn after(text: &str, sibling: Range<usize>) -> (usize, &str) {
    let lead = lead(text, sibling.start);
    if !starts_line(lead) {
        return (sibling.end, lead);
    }
    line_end(text, sibling.end).map_or((sibling.end, ""), |line_end| (line_end, lead))
}

/// Where the line ends, if only blanks and at most one comment follow `offset`.
pub(super) fn line_end(text: &str, offset: usize) -> Option<usize> {
    let comment =
        text[offset..].trim_start_matches(BLANKS).strip_prefix("<!--").and_then(|rest| rest.split_once("-->"));
    blank_to_line_end(text, comment.map_or(offset, |(_, rest)| text.len() - rest.len()))
}

/// What to cut to remove `element`.
pub(super) fn removal(text: &str, element: Range<usize>) -> Range<usize> {
    let lead = lead(text, element.start);
    match blank_to_line_end(text, element.end) {
        _ if !starts_line(lead) => element.start - lead.len()..element.end,
        Some(line_end) => element.start - lead.len()..line_end,
        None if text[element.end..].starts_with("</") => element.start - lead.len()..element.end,
        None => element,
    }
}

/// The splice that puts `children`, each with its own lead, at the end of `container`.
pub(super) fn append(text: &str, container: &Container, name: &str, children: &str) -> (Range<usize>, String) {
    match &container.content {
        Some(content) => {
            let at = content.end - lead(text, content.end).len();
            (at..at, children.into())
        }
        None => {
            let own_lead =
                Some(lead(text, container.whole.start)).filter(|lead| starts_line(lead)).unwrap_or(line_break(text));
            (container.whole.end - "/>".len()..container.whole.end, format!(">{children}{own_lead}</{name}>"))
        }
    }
}
