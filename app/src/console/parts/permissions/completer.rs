//! What the Permissions field offers, and what the keys do there.

use std::ops::Range;
use std::sync::Arc;

use leptos::html::Input;
use leptos::prelude::*;
use rolecall_model::Roles;
use web_sys::KeyboardEvent;

use crate::console::ui::{Binding, Highlight};
use crate::forms::list::{self, Offer};

#[derive(Clone, Copy)]
pub(super) struct Completer {
    pub(super) input: NodeRef<Input>,
    pub(super) highlight: Highlight,
    pub(super) offers: Memo<Vec<Offer>>,
    /// A blank field offers the roles. None is highlighted at first, so that Enter picks nothing unseen.
    pub(super) is_blank: Memo<bool>,
    value: Binding,
    /// The item at the caret, while it is being completed.
    item: RwSignal<Option<Range<usize>>>,
}

impl Completer {
    pub(super) fn new(value: Binding, roles: Signal<Arc<Roles>>, editing: Signal<Option<usize>>) -> Self {
        let item = RwSignal::new(None::<Range<usize>>);
        let is_blank = Memo::new(move |_| value.get().trim().is_empty());
        let offers = Memo::new(move |_| match item.get() {
            _ if is_blank.get() => list::role_offers(&roles.get(), editing.get()),
            Some(place) => {
                value.get().get(place).map(|typed| list::completions(&roles.get(), typed.trim())).unwrap_or_default()
            }
            None => Vec::new(),
        });
        Self { input: NodeRef::new(), highlight: Highlight::new("completions", None), offers, is_blank, value, item }
    }

    /// The text of the field, and the item at its caret.
    fn read(self) -> Option<(String, Range<usize>)> {
        let input = self.input.get_untracked()?;
        let (text, caret) = (input.value(), input.selection_start().ok()??);
        let place = list::item_at(&text, caret as usize);
        Some((text, place))
    }

    fn open(self, place: Range<usize>) {
        self.item.set(Some(place));
        self.highlight.set(Some(0));
    }

    pub(super) fn close(self) {
        // The field also loses the focus when its screen goes.
        if self.item.try_set(None).is_none() {
            self.highlight.set(None);
        }
    }

    pub(super) fn follow_typing(self) {
        let Some((text, place)) = self.read() else { return };
        if text[place.clone()].trim().is_empty() {
            self.close()
        } else {
            self.open(place)
        }
        self.value.set(text);
    }

    pub(super) fn follow_key(self, event: &KeyboardEvent) {
        let offered = self.offers.with_untracked(Vec::len);
        let highlighted = self.highlight.position().filter(|&position| position < offered);
        match (event.key().as_str(), highlighted) {
            ("ArrowDown", _) if offered == 0 => self.read().into_iter().for_each(|(_, place)| self.open(place)),
            ("Enter", Some(position)) => self.accept(position),
            ("Escape", Some(_)) => self.close(),
            ("ArrowLeft" | "ArrowRight" | "Home" | "End", _) => return self.close(),
            (key, _) if self.highlight.follow(key, offered) => {}
            _ => return,
        }
        event.prevent_default();
    }

    /// Puts the offer at `position` in the list.
    pub(super) fn accept(self, position: usize) {
        let Some(input) = self.input.get_untracked() else { return };
        let Some(Offer { name, .. }) = self.offers.read_untracked().get(position).cloned() else { return };
        let text = input.value();
        let place = self.item.get_untracked().unwrap_or(0..text.len());
        let Some((text, caret)) = list::completed(&text, place, &name) else { return };
        input.set_value(&text);
        input.focus().ok();
        input.set_selection_range(caret as u32, caret as u32).ok();
        self.close();
        self.value.set(text);
    }
}
