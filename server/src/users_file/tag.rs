//! The exact places of the attributes in a start tag that is known to be well-formed.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::Event;

pub(super) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n')
}

/// The offset of `part`, a slice that was borrowed from `text`.
pub(super) fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

pub(super) struct Attribute<'a> {
    pub(super) name: &'a str,
    pub(super) name_range: Range<usize>,
    /// Between the quotes.
    pub(super) value: Range<usize>,
    pub(super) quote: char,
}

#[derive(Default)]
pub(super) struct Tag<'a> {
    pub(super) name: &'a str,
    pub(super) attributes: Vec<Attribute<'a>>,
    /// Just after the last attribute, or after the name.
    pub(super) attributes_end: usize,
    /// Just after the `>`.
    pub(super) end: usize,
}

impl<'a> Tag<'a> {
    /// Scans the tag whose `<` is at `start`.
    pub(super) fn at(text: &'a str, start: usize) -> Self {
        let mut reader = Reader::from_str(&text[start..]);
        let Ok(Event::Start(tag) | Event::Empty(tag)) = reader.read_event() else { return Self::default() };
        let range = |part: &str| offset_in(text, part)..offset_in(text, part) + part.len();
        let attributes: Vec<_> = (tag.attributes().with_checks(false).flatten())
            .map(|attribute| {
                let (name_range, value) = (range(attribute.key.0), range(&attribute.value));
                let quote = if text[value.end..].starts_with('\'') { '\'' } else { '"' };
                Attribute { name: &text[name_range.clone()], name_range, value, quote }
            })
            .collect();
        let name = range(tag.name().0);
        Self {
            attributes_end: attributes.last().map_or(name.end, |last| last.value.end + 1),
            name: &text[name],
            attributes,
            end: start + reader.buffer_position() as usize,
        }
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&Attribute<'a>> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }
}

/// The items of a raw list, trimmed, each with its range in `text`.
pub(super) fn raw_items(text: &str, value: Range<usize>) -> impl Iterator<Item = (&str, Range<usize>)> {
    rolecall_model::split_list(&text[value])
        .map(|item| (item, offset_in(text, item)..offset_in(text, item) + item.len()))
}
