//! The options below a text input, which the arrow keys move through while the focus stays in the input.

use leptos::prelude::*;
use web_sys::{MouseEvent, ScrollIntoViewOptions, ScrollLogicalPosition};

/// The option that Enter would pick.
#[derive(Clone, Copy)]
pub(crate) struct Highlight {
    /// The id of the list.
    list: &'static str,
    position: RwSignal<Option<usize>>,
}

impl Highlight {
    pub(crate) fn new(list: &'static str, position: Option<usize>) -> Self {
        Self { list, position: RwSignal::new(position) }
    }

    pub(crate) fn list_id(self) -> &'static str {
        self.list
    }

    fn id_of(self, position: usize) -> String {
        format!("{}-{position}", self.list)
    }

    /// The id of the option, if it is among the `length` that there are.
    pub(crate) fn active_id(self, length: usize) -> Option<String> {
        self.position.get().filter(|&position| position < length).map(|position| self.id_of(position))
    }

    pub(crate) fn position(self) -> Option<usize> {
        self.position.get_untracked()
    }

    pub(crate) fn set(self, position: Option<usize>) {
        if self.position() != position {
            self.position.set(position);
        }
    }

    /// Follows an arrow key through `length` options. Returns whether `key` moved the highlight.
    pub(crate) fn follow(self, key: &str, length: usize) -> bool {
        let next = match (key, self.position()) {
            _ if length == 0 => return false,
            ("ArrowDown", Some(position)) => (position + 1) % length,
            ("ArrowDown", None) => 0,
            ("ArrowUp", position) => (position.unwrap_or(0) + length - 1) % length,
            _ => return false,
        };
        self.set(Some(next));
        if let Some(option) = document().get_element_by_id(&self.id_of(next)) {
            let no_further = ScrollIntoViewOptions::new();
            no_further.set_block(ScrollLogicalPosition::Nearest);
            option.scroll_into_view_with_scroll_into_view_options(&no_further);
        }
        true
    }
}

#[component]
pub(crate) fn Listbox(name: &'static str, highlight: Highlight, children: Children) -> impl IntoView {
    view! { <ul class="listbox" id=highlight.list role="listbox" aria-label=name tabindex="-1">{children()}</ul> }
}

#[component]
pub(crate) fn ListboxOption(
    highlight: Highlight,
    position: usize,
    #[prop(into)] on_pick: Callback<()>,
    children: Children,
) -> impl IntoView {
    let is_selected = move || (highlight.position.get() == Some(position)).to_string();
    let keep_focus_in_input = |event: MouseEvent| event.prevent_default();
    view! {
        <li
            id=highlight.id_of(position)
            role="option"
            aria-selected=is_selected
            on:mousedown=keep_focus_in_input
            on:click=move |_| on_pick.run(())
        >
            {children()}
        </li>
    }
}
