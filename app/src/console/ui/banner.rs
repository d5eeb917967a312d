//! Messages that stand out.

use leptos::prelude::*;

use super::tone::Tone;
use crate::console::state::Task;
use crate::sentence;

/// One of danger is read out at once.
#[component]
pub(crate) fn Banner(#[prop(optional)] tone: Tone, children: Children) -> impl IntoView {
    view! { <div class=tone.on("banner") role=(tone == Tone::Danger).then_some("alert")>{children()}</div> }
}

/// An error, worded as the server words its own.
#[component]
pub(crate) fn Problem(message: String) -> impl IntoView {
    view! { <Banner tone=Tone::Danger>{sentence(&message)}</Banner> }
}

/// The error of `task`, while it has one.
#[component]
pub(crate) fn TaskProblem(task: Task) -> impl IntoView {
    move || task.error().map(|message| view! { <Problem message /> })
}
