//! A form that starts a task in place of leaving the page.

use leptos::prelude::*;
use web_sys::SubmitEvent;

use crate::console::state::Task;

/// Typing in it clears the error of `task`, which was about what stood there before.
#[component]
pub(crate) fn TaskForm(task: Task, #[prop(into)] on_submit: Callback<()>, children: Children) -> impl IntoView {
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        on_submit.run(());
    };
    view! { <form class="stack" on:submit=submit on:input=move |_| task.clear_error()>{children()}</form> }
}
