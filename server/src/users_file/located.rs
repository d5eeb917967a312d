//! Giving a diagnostic its line, its column and its masked excerpt.

use rolecall_model::wire::Diagnostic;
use rolecall_model::{Code, Severity};

use super::excerpt::{Cursor, Masked, REACH};

/// A diagnostic, and where it points in its source line.
#[derive(Clone, Debug, PartialEq)]
pub struct Located {
    /// The diagnostic.
    pub diagnostic: Diagnostic,
    /// The number of characters before the place, in the masked line.
    pub caret: usize,
}

/// Why a file cannot be read at all, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {}, column {}: {}; {}", .0.diagnostic.line, .0.diagnostic.column, .0.diagnostic.message, .0.diagnostic.help)]
pub struct ReadError(pub Box<Located>);

/// A diagnostic that has only its offset yet.
pub(super) struct Remark {
    pub(super) offset: usize,
    pub(super) code: Code,
    pub(super) message: String,
    pub(super) help: String,
}

pub(super) fn locate(text: &str, mut remarks: Vec<Remark>) -> Vec<Located> {
    remarks.sort_by_key(|remark| remark.offset);
    let masked = Masked::new(text, remarks.last().map_or(0, |last| last.offset + REACH));
    let mut cursor = Cursor::new(text);
    let located = |Remark { offset, code: Code(code, severity), message, help }| {
        let ((line, column), (source, caret)) = (cursor.advance(offset), masked.line_at(offset));
        Located { diagnostic: Diagnostic { severity, code: code.into(), line, column, message, help, source }, caret }
    };
    remarks.into_iter().map(located).collect()
}

/// The error for a file that cannot be read, because of what stands at `offset`.
pub(super) fn unreadable(code: &'static str, text: &str, offset: usize, message: &str, help: &str) -> ReadError {
    let offset = text.floor_char_boundary(offset);
    let remark = Remark { offset, code: Code(code, Severity::Error), message: message.into(), help: help.into() };
    ReadError(Box::new(locate(text, vec![remark]).swap_remove(0)))
}
