//! The Permissions field: a comma-separated list with completion, and remarks on its items.

use std::ops::Range;
use std::sync::Arc;

use leptos::html::Input;
use leptos::prelude::*;
use rolecall_model::{Completion, Meaning, Problem, Roles, split_list};

use super::basics::{button, count, group, live, nothing, tag, text};

const MOST_COMPLETIONS: usize = 8;
const MOST_REMARKS: usize = 6;

/// A permission list that is being typed.
#[derive(Clone, Copy)]
pub struct ListField {
    pub text: RwSignal<String>,
    pub items: Memo<Vec<String>>,
}

impl ListField {
    pub fn new(items: &[String]) -> Self {
        let text = RwSignal::new(items.join(", "));
        Self { text, items: Memo::new(move |_| text.with(|text| split_list(text).map(String::from).collect())) }
    }

    pub fn set(self, items: &[String]) {
        self.text.set(items.join(", "));
    }

    fn replace(self, old: &str, new: Option<&str>) {
        let items = self.items.get_untracked();
        self.set(
            &items
                .into_iter()
                .filter_map(|item| if item == old { new.map(String::from) } else { Some(item) })
                .collect::<Vec<_>>(),
        );
    }

    /// `editing` is the position of the custom role that the list belongs to.
    pub fn view(self, roles: Signal<Arc<Roles>>, editing: Signal<Option<usize>>) -> AnyView {
        let input = NodeRef::<Input>::new();
        // The item at the caret, while it is being completed.
        let (typing, highlighted) = (RwSignal::new(None::<Range<usize>>), RwSignal::new(0));
        let completions = Memo::new(move |_| {
            let typed = typing
                .get()
                .and_then(|range| self.text.with(|text| text.get(range).map(|item| item.trim().to_owned())));
            let found = typed
                .as_ref()
                .map(|typed| roles.with(|roles| roles.complete(typed, MOST_COMPLETIONS)))
                .unwrap_or_default();
            if matches!(&found[..], [only] if Some(&only.name) == typed.as_ref()) { Vec::new() } else { found }
        });
        let open = move |even_if_empty: bool| {
            let Some(input) = input.get_untracked() else { return };
            let (text, caret) = (input.value(), input.selection_start().ok().flatten().unwrap_or(0));
            typing.set(
                Some(item_at(&text, caret as usize))
                    .filter(|item| even_if_empty || !text[item.clone()].trim().is_empty()),
            );
            highlighted.set(0);
            self.text.set(text);
        };
        let accept = move |name: &str| {
            let (Some(item), Some(input), text) =
                (typing.get_untracked(), input.get_untracked(), self.text.get_untracked())
            else {
                return;
            };
            let Some((before, after)) = text.get(..item.start).zip(text.get(item.end..)) else { return };
            let head = format!(
                "{before}{}{name}{}",
                if before.is_empty() { "" } else { " " },
                if after.is_empty() { ", " } else { "" }
            );
            let (whole, caret) = (format!("{head}{after}"), head.encode_utf16().count() as u32);
            input.set_value(&whole);
            input.set_selection_range(caret, caret).ok();
            typing.set(None);
            self.text.set(whole);
        };
        let on_key = move |event: web_sys::KeyboardEvent| {
            let (offered, at) = (completions.get_untracked(), highlighted.get_untracked());
            match (event.key().as_str(), offered.get(at)) {
                ("ArrowDown", None) => open(true),
                ("ArrowDown", Some(_)) => highlighted.set((at + 1) % offered.len()),
                ("ArrowUp", Some(_)) => highlighted.set((at + offered.len() - 1) % offered.len()),
                ("Enter", Some(completion)) => accept(&completion.name),
                ("Escape", Some(_)) => typing.set(None),
                ("ArrowLeft" | "ArrowRight" | "Home" | "End", _) => return typing.set(None),
                _ => return,
            }
            event.prevent_default();
        };
        let option = move |(position, completion): (usize, Completion)| {
            let (name, kind) = (completion.name.clone(), describe(&completion));
            // On mousedown, before the field loses the focus.
            let pick = move |event: web_sys::MouseEvent| {
                event.prevent_default();
                accept(&completion.name);
            };
            let selected = move || if highlighted.get() == position { "true" } else { "false" };
            view! { <li id=format!("completion-{position}") role="option" aria-selected=selected on:mousedown=pick>{tag("name", name)}{tag("hint", kind)}</li> }
        };
        let is_open = move || completions.with(|found| !found.is_empty());
        view! {
            <div class="field">
                <label for="permissions">"Permissions"</label>
                <div class="completing">
                    <input
                        id="permissions"
                        type="text"
                        class="list"
                        node_ref=input
                        placeholder="Roles and rights, separated by commas"
                        autocomplete="off"
                        autocapitalize="none"
                        spellcheck="false"
                        aria-autocomplete="list"
                        aria-controls="completions"
                        aria-describedby="list-remarks"
                        aria-activedescendant=move || is_open().then(|| format!("completion-{}", highlighted.get()))
                        prop:value=move || self.text.get()
                        on:input=move |_| open(false)
                        on:keydown=on_key
                        on:blur=move |_| typing.set(None)
                    />
                    <ul id="completions" role="listbox" aria-label="Completions" hidden=move || !is_open()>
                        {move || completions.get().into_iter().enumerate().map(option).collect_view()}
                    </ul>
                </div>
                <div id="list-remarks" class="remarks">{live(move || self.remarks(&roles.get(), editing.get()))}</div>
            </div>
        }
        .into_any()
    }

    fn remarks(self, roles: &Roles, editing: Option<usize>) -> AnyView {
        let items = self.items.get();
        let (mut chips, mut remarks, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
        for (item, adds_nothing) in items.iter().zip(roles.redundant(&items)) {
            let meaning = roles.meaning(item);
            let is_void = matches!(meaning, None | Some(Meaning::Rejected(_)));
            chips.push(match meaning {
                _ if is_void => tag("chip bad", item),
                _ if adds_nothing => tag("chip redundant", format!("{item} · adds nothing")),
                Some(Meaning::Right) => tag("chip", item),
                _ => tag("chip role", item),
            });
            if is_void {
                unknown.push(item.clone());
                remarks.extend(
                    (remarks.len() < MOST_REMARKS)
                        .then(|| roles.problem(item))
                        .flatten()
                        .map(|problem| self.problem(item.clone(), problem)),
                );
            }
        }
        let shorter = roles
            .shortest_list(&roles.resolve(&items), editing)
            .filter(|list| !list.is_empty() && list.len() + unknown.len() < items.len());
        remarks.extend(shorter.map(|list| {
            let (shown, whole) = (format!("The same rights, shorter: {}. ", list.join(", ")), [list, unknown].concat());
            group("remark", vec![text(shown), button("link", "Use this list", move || self.set(&whole))])
        }));
        vec![group("chips", chips), remarks.into_any()].into_any()
    }

    fn problem(self, item: String, problem: Problem) -> AnyView {
        let (message, mend) = match problem {
            Problem::Rejected(reason) => (format!("The role “{item}” grants nothing: {reason}."), nothing()),
            Problem::Unknown(nearest) => {
                let label =
                    nearest.as_ref().map_or_else(|| "Remove it".into(), |nearest| format!("Did you mean {nearest}?"));
                (
                    format!("“{item}” is unknown, and grants nothing. "),
                    button("link", label, move || self.replace(&item, nearest.as_deref())),
                )
            }
        };
        group("remark bad", vec![text(message), mend])
    }
}

/// The bytes between the commas around a caret, which the browser counts in UTF-16 units.
fn item_at(text: &str, caret: usize) -> Range<usize> {
    let mut units = 0;
    let is_past = |&(_, c): &(usize, char)| {
        units += c.len_utf16();
        units > caret
    };
    let caret = text.char_indices().find(is_past).map_or(text.len(), |(at, _)| at);
    text[..caret].rfind(',').map_or(0, |comma| comma + 1)
        ..text[caret..].find(',').map_or(text.len(), |comma| caret + comma)
}

fn describe(completion: &Completion) -> String {
    let grants = match &completion.rights {
        rights if rights.is_administrator() => "everything".into(),
        rights if rights.is_cancelled() => "cancels everything".into(),
        rights => count(rights.len(), "right"),
    };
    match completion.meaning {
        Meaning::Right => grants,
        Meaning::Predefined => format!("predefined role · {grants}"),
        Meaning::Custom(_) | Meaning::Rejected(_) => format!("custom role · {grants}"),
    }
}
