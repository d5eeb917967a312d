//! Recognising a guard that was mistyped. It must count as broken, since one that vanishes is taken to hold.

use quick_xml::events::BytesStart;

const RULES_OF_A_RIGHT: [&str; 4] = ["only", "at-most", "always", "longest"];
const RULE_OF_ITS_OWN: &str = "never-together";

/// What keeps a guard from being read, whatever its attributes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Flaw {
    ElementWithin,
    TextWithin,
    /// It is no element at all.
    OnlyText,
}

impl Flaw {
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::ElementWithin => "an element stands within it",
            Self::TextWithin => "text stands within it",
            Self::OnlyText => "this is text, and no element; look for a missing < or an invisible character",
        }
    }
}

fn states_rule(has_attribute: impl Fn(&str) -> bool) -> bool {
    has_attribute(RULE_OF_ITS_OWN) || (has_attribute("right") && RULES_OF_A_RIGHT.into_iter().any(has_attribute))
}

/// Whether an element of any name has the attributes of a guard.
pub(super) fn is_tag_of_guard(tag: &BytesStart<'_>) -> bool {
    states_rule(|name| tag.attributes().with_checks(false).map_while(Result::ok).any(|found| found.key.0 == name))
}

/// Whether `text` is what a missing `<` leaves of a guard.
pub(super) fn is_text_of_guard(text: &str) -> bool {
    states_rule(|name| text.contains(&format!(" {name}=")))
}
