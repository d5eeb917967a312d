//! Where the entries and settings of a users file are in its text.

use std::ops::Range;

use super::guard_slips::Flaw;
use super::size::Size;

/// Part of the text. Offsets past its end continue in the buffer of unescaped values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The size limit keeps every offset within 32 bits.
    pub(super) fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    pub(super) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A `<user>`, `<role>` or `<guard>`. An absent attribute has the default span, where no value can be.
#[derive(Clone, Debug, Default)]
pub(super) struct Element {
    pub(super) whole: Span,
    pub(super) name: Span,
    pub(super) password: Span,
    pub(super) permissions: Span,
    pub(super) role: Span,
    pub(super) tenants: Span,
    pub(super) has_other_attributes: bool,
    /// Noted for a guard only.
    pub(super) flaw: Option<Flaw>,
}

/// `<authentication>`, `<custom-roles>` or `<guards>`.
#[derive(Clone, Debug, Default)]
pub(super) struct Container {
    pub(super) whole: Range<usize>,
    /// What lies between its tags. `None` if it closes itself.
    pub(super) content: Option<Range<usize>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Outline {
    pub(super) root: Container,
    pub(super) hash: Span,
    pub(super) unsafe_hashes: Span,
    pub(super) case_sensitivity: Span,
    pub(super) blocks: Vec<Container>,
    pub(super) users: Vec<Element>,
    pub(super) roles: Vec<Element>,
    pub(super) guard_blocks: Vec<Container>,
    /// Whatever is within `<guards>`, and what looks like a guard elsewhere. A slip there must not make a guard vanish.
    pub(super) guards: Vec<Element>,
    /// The offsets of elements that mean nothing where they stand.
    pub(super) strays: Vec<usize>,
    /// The values that differ from their text, because of an entity or a line break.
    pub(super) unescaped: String,
    /// In all lists together, empty ones too.
    pub(super) items: usize,
}

impl Outline {
    pub(super) fn size(&self) -> Size {
        Size { users: self.users.len(), roles: self.roles.len(), guards: self.guards.len(), items: self.items }
    }
}
