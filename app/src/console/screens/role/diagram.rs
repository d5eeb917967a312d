//! What includes a role, and what it includes.

use leptos::prelude::*;
use rolecall_model::Meaning;

use super::editing::Editing;
use crate::console::state::{use_console, use_directory};
use crate::console::ui::{LiveChip, Slots, Tone};

const MOST_SHOWN: usize = 6;

#[component]
pub(super) fn Diagram(editing: Editing) -> impl IntoView {
    let directory = use_directory();
    let including = Memo::new(move |_| {
        let (roles, name) = (directory.get().roles.clone(), editing.saved_name.get().unwrap_or_default());
        roles.including(&name).map(|role| role.name.clone()).collect()
    });
    let name =
        move || Some(editing.name.get()).filter(|name| !name.trim().is_empty()).unwrap_or_else(|| "New role".into());
    view! {
        <div class="diagram">
            <DiagramSide title="Included by" names=including />
            <span class="diagram-arrow" aria-hidden="true"></span>
            <span class="diagram-centre">{name}</span>
            <span class="diagram-arrow" aria-hidden="true"></span>
            <DiagramSide title="Includes" names=Memo::new(move |_| editing.items()) />
        </div>
    }
}

#[component]
fn DiagramSide(title: &'static str, names: Memo<Vec<String>>) -> impl IntoView {
    let shown = Memo::new(move |_| names.get().into_iter().take(MOST_SHOWN).collect::<Vec<_>>());
    let rest = move || match names.read().len() {
        0 => Some("Nothing".into()),
        1..=MOST_SHOWN => None,
        all => Some(format!("and {} more", all - MOST_SHOWN)),
    };
    view! {
        <div class="diagram-side">
            <span class="label">{title}</span>
            <Slots items=shown children=|_, name| view! { <Node name /> } />
            {move || rest().map(|rest| view! { <span class="hint">{rest}</span> })}
        </div>
    }
}

#[component]
fn Node(name: Memo<String>) -> impl IntoView {
    let (router, directory) = (use_console().router, use_directory());
    let look = Memo::new(move |_| match directory.get().roles.meaning(&name.get()) {
        Some(Meaning::Custom(_) | Meaning::Rejected(_)) => (Tone::Accent, Some(router.role_href(&name.get()))),
        Some(Meaning::Predefined) => (Tone::Accent, Some(router.href("/predefined-roles"))),
        Some(Meaning::Right) => (Tone::Plain, None),
        None => (Tone::Danger, None),
    });
    view! { <a href=move || look.get().1><LiveChip chip=Signal::derive(move || (look.get().0, name.get())) /></a> }
}
