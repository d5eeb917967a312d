//! One pass over the XML, which refuses what is not well-formed and notes where everything is.
//!
//! Messages never quote the file: the offending text may be part of a password.

use std::ops::Range;

use memchr::{memchr2, memchr3};
use quick_xml::errors::{Error, IllFormedError, SyntaxError};
use quick_xml::events::attributes::{AttrError, Attribute};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::guard_slips::{Flaw, is_tag_of_guard, is_text_of_guard};
use super::located::{ReadError, unreadable};
use super::outline::{Container, Element, Outline, Span};
use super::size::Size;
use super::tag::{is_space, offset_in};

const MAX_DEPTH: usize = 32;
const MAX_STRAYS_NOTED: usize = 1000;
const ROOT: &str = "authentication";
const MALFORMED: &str = "malformed-xml";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Root,
    Block,
    User,
    Role,
    Guards,
    Guard,
    Other,
}

struct Parser<'a> {
    text: &'a str,
    limit: Size,
    outline: Outline,
    /// The open elements, each with the range of its start tag.
    open: Vec<(Kind, Range<usize>)>,
    has_root: bool,
    /// The names of the attributes of the current tag, and their offsets.
    names: Vec<(&'a str, usize)>,
}

fn is_control(byte: u8) -> bool {
    byte < 0x20 && !matches!(byte, b'\t' | b'\n' | b'\r')
}

/// Whether the text of a value holds no markup, and no white space that XML turns into a space.
fn stands_for_itself(value: &[u8]) -> bool {
    memchr2(b'&', b'<', value).is_none() && memchr3(b'\t', b'\n', b'\r', value).is_none()
}

fn is_name(name: &str) -> bool {
    let is_start = |byte: u8| byte.is_ascii_alphabetic() || matches!(byte, b'_' | b':' | 0x80..);
    name.bytes().next().is_some_and(is_start)
        && name.bytes().all(|byte| is_start(byte) || matches!(byte, b'0'..=b'9' | b'-' | b'.'))
        && (name.is_ascii() || !name.contains(char::is_whitespace))
}

pub(super) fn parse(text: &str, limit: Size) -> Result<Outline, ReadError> {
    let mut parser =
        Parser { text, limit, outline: Outline::default(), open: Vec::new(), has_root: false, names: Vec::new() };
    if let Some(offset) = text.bytes().position(is_control) {
        return Err(parser.malformed(offset, "XML does not allow this control character", "remove it"));
    }

    let body = text.trim_start_matches('\u{feff}');
    let base = text.len() - body.len();
    let mut reader = Reader::from_str(body);
    reader.config_mut().check_comments = true;
    loop {
        let start = base + reader.buffer_position() as usize;
        let event =
            reader.read_event().map_err(|error| parser.syntax(base + reader.error_position() as usize, &error))?;
        let range = start..base + reader.buffer_position() as usize;
        match event {
            Event::Start(tag) => {
                let kind = parser.start(&tag, range.clone())?;
                parser.open.push((kind, range));
            }
            Event::Empty(tag) => drop(parser.start(&tag, range)?),
            Event::End(_) => parser.end(range),
            Event::DocType(_) => {
                return Err(unreadable("doctype", text, start, "a DOCTYPE is not allowed", "remove it"));
            }
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if parser.open.is_empty() => {
                if let Some(offset) = text[range].find(|c| !is_space(c)) {
                    return Err(parser.malformed(
                        start + offset,
                        "there is text outside <authentication>",
                        "remove it, or make it a comment",
                    ));
                }
            }
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) => parser.inner_text(range)?,
            Event::Eof => return parser.finish(),
            _ => {}
        }
    }
}

impl<'a> Parser<'a> {
    fn malformed(&self, offset: usize, message: &str, help: &str) -> ReadError {
        if let Some(marker) = self.text.find("<<<<<<< ").filter(|&marker| marker <= offset) {
            return unreadable(
                MALFORMED,
                self.text,
                marker,
                "this is the marker of a merge conflict",
                "resolve the conflict",
            );
        }
        unreadable(MALFORMED, self.text, offset, message, help)
    }

    fn syntax(&self, offset: usize, error: &Error) -> ReadError {
        let (message, help) = match error {
            Error::IllFormed(IllFormedError::MismatchedEndTag { .. }) => {
                let unclosed = self.open.last().map_or(offset, |(_, tag)| tag.start);
                return self.malformed(
                    unclosed,
                    "this element is not closed by the next end tag",
                    "end the tag with />, or mend its end tag",
                );
            }
            Error::IllFormed(IllFormedError::UnmatchedEndTag(_)) => ("this end tag closes nothing", "remove it"),
            Error::IllFormed(IllFormedError::DoubleHyphenInComment) => {
                ("a comment cannot contain --", "put a space between the hyphens")
            }
            Error::IllFormed(IllFormedError::UnclosedReference) => ("this & starts no entity", "write &amp;"),
            Error::Syntax(SyntaxError::UnclosedComment) => ("this comment is not closed", "end it with -->"),
            Error::Syntax(SyntaxError::UnclosedDoctype) | Error::IllFormed(IllFormedError::MissingDoctypeName) => {
                return unreadable("doctype", self.text, offset, "a DOCTYPE is not allowed", "remove it");
            }
            _ => ("this tag is not closed", "look for a missing quote or >, or a file that was cut short"),
        };
        self.malformed(offset, message, help)
    }

    fn start(&mut self, tag: &BytesStart<'_>, range: Range<usize>) -> Result<Kind, ReadError> {
        let refuse = |code, message, help| Err(unreadable(code, self.text, range.start, message, help));
        let parent = self.open.last().map(|(kind, _)| *kind);
        let kind = match (parent, tag.name().0) {
            (Some(Kind::Root), "user") => Kind::User,
            (Some(Kind::Root), "custom-roles") => Kind::Block,
            (Some(Kind::Block), "role") => Kind::Role,
            (None, ROOT) if !self.has_root => Kind::Root,
            (None, _) if !self.has_root => {
                return refuse("wrong-root", "the root element is not <authentication>", "is this a users file?");
            }
            (_, ROOT) => return refuse("wrong-root", "there is a second <authentication>", "merge the two"),
            (None, _) => {
                return refuse(
                    MALFORMED,
                    "this element is outside <authentication>",
                    "move it before </authentication>",
                );
            }
            _ if self.open.len() >= MAX_DEPTH => {
                return refuse("too-deep", "elements are nested deeper than the limit of 32", "flatten them");
            }
            (_, name) if !is_name(name) => {
                return refuse(MALFORMED, "this is not the name of an element", "write a lone < as &lt;");
            }
            _ if self.is_within_guard() => {
                self.mark_guard(Flaw::ElementWithin);
                Kind::Other
            }
            _ if is_tag_of_guard(tag) => Kind::Guard,
            (Some(Kind::Root), "guards") => Kind::Guards,
            (Some(Kind::Guards), _) | (_, "guard") => Kind::Guard,
            _ => Kind::Other,
        };

        let element = self.attributes(tag, kind, range.clone())?;
        let container = Container { whole: range.clone(), content: None };
        match kind {
            Kind::Root => (self.outline.root, self.has_root) = (container, true),
            Kind::Block => self.outline.blocks.push(container),
            Kind::User => self.outline.users.push(element),
            Kind::Role => self.outline.roles.push(element),
            Kind::Guards => self.outline.guard_blocks.push(container),
            Kind::Guard => self.outline.guards.push(element),
            Kind::Other if self.outline.strays.len() < MAX_STRAYS_NOTED => self.outline.strays.push(range.start),
            Kind::Other => {}
        }
        self.check_size(range.start).map(|()| kind)
    }

    fn check_size(&self, offset: usize) -> Result<(), ReadError> {
        match self.outline.size().excess(self.limit) {
            Some(excess) => Err(unreadable("file-too-large", self.text, offset, &excess, "remove some")),
            None => Ok(()),
        }
    }

    fn is_within_guard(&self) -> bool {
        self.open.iter().any(|(kind, _)| *kind == Kind::Guard)
    }

    fn mark_guard(&mut self, flaw: Flaw) {
        self.outline.guards.last_mut().into_iter().for_each(|guard| _ = guard.flaw.get_or_insert(flaw));
    }

    fn attributes(&mut self, tag: &BytesStart<'_>, kind: Kind, range: Range<usize>) -> Result<Element, ReadError> {
        let text = self.text;
        let mut element = Element { whole: Span::new(range.clone()), ..Element::default() };
        self.names.clear();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| self.bad_attribute(range.start + 1, &error))?;
            let offset = offset_in(text, attribute.key.0);
            let name = &text[offset..offset + attribute.key.0.len()];
            if !text[..offset].ends_with(is_space) {
                return Err(self.malformed(
                    offset,
                    "a space is missing before this attribute",
                    "add it, or look for a stray quote",
                ));
            }
            self.names.push((name, offset));
            let value = self.value(&attribute)?;
            if matches!(name, "permissions" | "role" | "tenants") {
                // A comma may also be written as a character reference.
                self.outline.items += 1 + attribute.value.bytes().filter(|byte| matches!(byte, b',' | b'&')).count();
            }
            match (kind, name) {
                (Kind::User | Kind::Role, "name") => element.name = value,
                (Kind::User | Kind::Role, "permissions") => element.permissions = value,
                (Kind::User, "password") => element.password = value,
                (Kind::User, "role") => element.role = value,
                (Kind::User, "tenants") => element.tenants = value,
                (Kind::Root, "hash") => self.outline.hash = value,
                (Kind::Root, "unsafe-hashes") => self.outline.unsafe_hashes = value,
                (Kind::Root, "case-sensitivity") => self.outline.case_sensitivity = value,
                _ if is_name(name) => element.has_other_attributes = true,
                _ => {
                    return Err(self.malformed(
                        offset,
                        "this is not the name of an attribute",
                        "look for a missing > or a no-break space",
                    ));
                }
            }
        }
        self.names.sort_unstable_by_key(|&(name, offset)| (name.len(), name, offset));
        match self.names.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(self.malformed(pair[1].1, "this attribute is given twice", "keep one of the two")),
            None => Ok(element),
        }
    }

    fn bad_attribute(&self, tag: usize, error: &AttrError) -> ReadError {
        let (offset, message) = match *error {
            AttrError::ExpectedEq(at) | AttrError::ExpectedValue(at) | AttrError::Duplicated(at, _) => {
                (at, "an attribute has no value")
            }
            AttrError::UnquotedValue(at) => (at, "this value is not in straight quotes"),
            AttrError::ExpectedQuote(at, _) => (at, "a quote is missing"),
        };
        self.malformed(tag + offset, message, "write name=\"value\"")
    }

    fn value(&mut self, attribute: &Attribute<'_>) -> Result<Span, ReadError> {
        let raw: &str = &attribute.value;
        let start = offset_in(self.text, raw);
        if stands_for_itself(raw.as_bytes()) {
            return Ok(Span::new(start..start + raw.len()));
        }
        if let Some(offset) = raw.find('<') {
            return Err(self.malformed(
                start + offset,
                "a value cannot contain <",
                "write &lt;, or look for a missing quote",
            ));
        }
        let value =
            attribute.normalized_value(XmlVersion::Implicit1_0).ok().filter(|value| !value.bytes().any(is_control));
        let value = value
            .ok_or_else(|| self.malformed(start, "an & in this value starts no valid entity", "write & as &amp;"))?;
        let start = self.text.len() + self.outline.unescaped.len();
        self.outline.unescaped.push_str(&value);
        Ok(Span::new(start..start + value.len()))
    }

    /// Among guards, text is most likely what a slip has left of a tag.
    fn inner_text(&mut self, range: Range<usize>) -> Result<(), ReadError> {
        let words = self.text[range].trim_matches(is_space);
        if words.is_empty() {
            return Ok(());
        }
        let start = offset_in(self.text, words);
        if self.is_within_guard() {
            self.mark_guard(Flaw::TextWithin);
        } else if matches!(self.open.last(), Some((Kind::Guards, _))) || is_text_of_guard(words) {
            let whole = Span::new(start..start + words.len());
            self.outline.guards.push(Element { whole, flaw: Some(Flaw::OnlyText), ..Element::default() });
        }
        self.check_size(start)
    }

    fn end(&mut self, end_tag: Range<usize>) {
        let Some((kind, start_tag)) = self.open.pop() else { return };
        let whole = start_tag.start..end_tag.end;
        let container = Container { whole: whole.clone(), content: Some(start_tag.end..end_tag.start) };
        let outline = &mut self.outline;
        let (block, element) = match kind {
            Kind::Root => (Some(&mut outline.root), None),
            Kind::Block => (outline.blocks.last_mut(), None),
            Kind::Guards => (outline.guard_blocks.last_mut(), None),
            Kind::User => (None, outline.users.last_mut()),
            Kind::Role => (None, outline.roles.last_mut()),
            Kind::Guard => (None, outline.guards.last_mut()),
            Kind::Other => (None, None),
        };
        block.into_iter().for_each(|block| *block = container.clone());
        element.into_iter().for_each(|element| element.whole = Span::new(whole.clone()));
    }

    fn finish(self) -> Result<Outline, ReadError> {
        match self.open.last() {
            Some((_, tag)) => {
                Err(self.malformed(tag.start, "the file ends before this element is closed", "was it cut short?"))
            }
            None if !self.has_root => Err(unreadable(
                "wrong-root",
                self.text,
                0,
                "the file has no <authentication> element",
                "is it empty, or still being written?",
            )),
            None => Ok(self.outline),
        }
    }
}
