//! The bar that stays in view below an editor.

use leptos::prelude::*;

use super::basics::{banner, button, group, hint, live, nothing, submit_button, task_error, when};
use crate::console::state::Task;

/// `conflict` holds what others changed, once a save was refused because of it.
pub fn save_bar(
    task: Task,
    is_dirty: Memo<bool>,
    conflict: RwSignal<Option<Vec<String>>>,
    discard: Callback<()>,
) -> AnyView {
    let conflict = live(move || {
        conflict.get().map_or_else(nothing, |changes| {
            let list = view! {
                <ul>{changes.into_iter().map(|change| view! { <li>{change}</li> }).collect_view()}</ul>
                "What you typed is still here, and the preview now compares it with the new state. Saving again applies it."
            };
            banner("danger", "Conflict: this changed elsewhere while you were editing, so nothing was saved.".into(), list.into_any())
        })
    });
    let state = live(move || {
        when(is_dirty.get(), || {
            vec![hint("Unsaved edits"), button("quiet", "Discard", move || discard.run(()))].into_any()
        })
    });
    group(
        "save-bar",
        vec![conflict, task_error(task), group("actions end", vec![state, submit_button("primary", "Save", task)])],
    )
}

/// `Permissions: a → b`, if the two differ.
pub fn difference(label: &str, old: &str, new: &str) -> Option<String> {
    let shown = |value: &str| if value.is_empty() { "none".to_owned() } else { value.to_owned() };
    (old != new).then(|| format!("{label}: {} → {}", shown(old), shown(new)))
}

/// What changed among the custom roles.
pub fn role_differences(old: &rolecall_model::Roles, new: &rolecall_model::Roles) -> Vec<String> {
    const MOST_LISTED: usize = 10;
    let list = |roles: &rolecall_model::Roles, name: &str| {
        roles.position(name).map(|at| roles.definitions()[at].permissions.join(", "))
    };
    let changed = new.definitions().iter().filter(|role| !old.definitions().contains(role)).map(|role| {
        match list(old, &role.name) {
            Some(before) => difference(&format!("Role {}", role.name), &before, &role.permissions.join(", "))
                .unwrap_or_else(|| format!("Role {} was renamed", role.name)),
            None => format!("Role {} was added: {}", role.name, role.permissions.join(", ")),
        }
    });
    let removed = old
        .definitions()
        .iter()
        .filter(|role| new.position(&role.name).is_none())
        .map(|role| format!("Role {} was removed", role.name));
    changed.chain(removed).take(MOST_LISTED).collect()
}
