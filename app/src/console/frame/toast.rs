//! The message about what was just done, and the way to take it back.

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::console::state::{Toast, use_console};
use crate::console::ui::{Button, Look};

#[component]
pub(super) fn ToastArea() -> impl IntoView {
    let console = use_console();
    let undo_button = move |Toast { undo, .. }| {
        undo.map(|undo| {
            view! {
                <Button look=Look::Link on_press=move || spawn_local(console.undo(undo.clone()))>"Undo"</Button>
            }
        })
    };
    view! {
        <div class="toast-area" class:showing=move || console.toast.read().is_some()>
            <p class="toast" role="status">{move || console.toast.get().map(|toast| toast.message)}</p>
            {move || console.toast.get().map(undo_button)}
        </div>
    }
}
