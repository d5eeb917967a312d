//! The `<guards>` of a document: reading them, and editing one at a time.

use rolecall_model::wire::GuardDefinition;

use super::document::{Document, Entry};
use super::editor::{Editor, NewEntry, element, unescape};
use super::guard_slips::Flaw;
use super::layout;
use super::tag::{Tag, is_space};
use crate::printable::without_hashes;

impl Document {
    /// The guards, in order. One that is misplaced or misspelt counts like any other.
    pub(crate) fn guards(&self) -> impl ExactSizeIterator<Item = Entry<'_>> {
        self.outline.guards.iter().map(|element| Entry { document: self, element })
    }

    pub(super) fn guard_definitions(&self) -> Vec<GuardDefinition> {
        self.guards().map(Entry::as_guard).collect()
    }
}

impl Entry<'_> {
    pub(super) fn is_only_text(self) -> bool {
        self.element.flaw == Some(Flaw::OnlyText)
    }

    fn as_guard(self) -> GuardDefinition {
        let text = &self.document.text;
        let mut definition = GuardDefinition::default();
        if let Some(flaw) = self.element.flaw {
            definition.attributes.insert(GuardDefinition::FLAW.into(), flaw.in_words().into());
        }
        if self.is_only_text() {
            definition.id = "(text)".into();
            return definition;
        }
        for attribute in Tag::at(text, self.start()).attributes {
            let value = without_hashes(&unescape(&text[attribute.value])).into_owned();
            match attribute.name {
                "id" => definition.id = value,
                name => _ = definition.attributes.insert(name.into(), value),
            }
        }
        definition
    }
}

impl Editor {
    /// Gives the guard `entry` the attributes of `definition`, and no others.
    pub(crate) fn set_guard(&mut self, entry: Entry<'_>, definition: &GuardDefinition) {
        let old = entry.as_guard();
        for name in old.attributes.keys().filter(|name| definition.get(name).is_none()) {
            self.set(entry, name, None);
        }
        definition.attributes.iter().for_each(|(name, value)| self.set(entry, name, Some(value)));
    }

    /// Adds a guard at the end of the last `<guards>`, or in a new one. No user may be added in the same edit.
    pub(crate) fn add_guard(&mut self, document: &Document, definition: &GuardDefinition) {
        let (text, outline) = (&document.text, &document.outline);
        let mut attributes: Vec<_> = definition.attributes.iter().collect();
        attributes.sort_by_key(|(name, _)| (*name != "right", matches!(name.as_str(), "except" | "note")));
        let entry = attributes
            .into_iter()
            .fold(NewEntry::default().with("id", &definition.id), |entry, (name, value)| entry.with(name, value));
        let block = outline.guard_blocks.last();
        let sibling = outline
            .guards
            .iter()
            .rfind(|guard| guard.flaw != Some(Flaw::OnlyText))
            .filter(|last| block.is_some_and(|block| block.whole.contains(&last.whole.range().start)));
        let written = element(document, "guard", &entry, sibling.or(outline.users.first()));
        let (outer, inner) = document.leads();
        let splice = match (sibling, block) {
            (Some(sibling), _) => {
                let (at, lead) = layout::after(text, sibling.whole.range());
                (at..at, format!("{lead}{written}"))
            }
            (None, Some(block)) => layout::append(text, block, "guards", &format!("{inner}{written}")),
            (None, None) => {
                let block = format!("{outer}<guards>{inner}{written}{outer}</guards>");
                layout::append(text, &outline.root, "authentication", &block)
            }
        };
        self.splices.push(splice);
    }

    /// Removes a guard, and with it a `<guards>` that holds nothing else.
    pub(crate) fn remove_guard(&mut self, guard: Entry<'_>) {
        let (text, own) = (&guard.document.text, guard.element.whole.range());
        let holds_only_it = |content: &std::ops::Range<usize>| {
            content.contains(&own.start) && text[content.clone()].trim_matches(is_space).len() == own.len()
        };
        let emptied =
            guard.document.outline.guard_blocks.iter().find(|block| block.content.as_ref().is_some_and(holds_only_it));
        let cut = emptied.map_or(own.clone(), |block| block.whole.clone());
        self.splices.push((layout::removal(text, cut), String::new()));
    }
}
