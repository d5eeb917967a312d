//! The question before a grave change.

use leptos::prelude::*;

use crate::console::state::{GraveQuestion, use_console};
use crate::console::ui::{Actions, Button, Dialog, DialogHandle, Look};

#[component]
pub(super) fn GraveDialog() -> impl IntoView {
    let question = use_console().question;
    move || question.read().as_ref().map(|question| view! { <Question warnings=question.warnings.clone() /> })
}

/// Cancel has the focus, so that one more Enter changes nothing.
#[component]
fn Question(warnings: Vec<String>) -> impl IntoView {
    let (question, handle, is_meant) = (use_console().question, DialogHandle::default(), StoredValue::new(false));
    let confirm = move || {
        is_meant.set_value(true);
        handle.close();
    };
    let answer = move || {
        let asked = question.write().take();
        if let Some(GraveQuestion { consent, .. }) = asked.filter(|_| is_meant.get_value()) {
            consent.send(()).ok();
        }
    };
    view! {
        <Dialog title="Are you sure?" handle on_close=answer>
            <div class="stack">
                {warnings.into_iter().map(|warning| view! { <p>{warning}</p> }).collect_view()}
                <Actions at_end=true>
                    <Button on_press=move || handle.close()>"Cancel"</Button>
                    <Button look=Look::Destructive on_press=confirm>"Confirm"</Button>
                </Actions>
            </div>
        </Dialog>
    }
}
