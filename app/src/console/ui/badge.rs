//! A state, in a word or two.

use leptos::prelude::*;

use super::tone::Tone;

#[component]
pub(crate) fn Badge(#[prop(into)] text: String, #[prop(optional)] tone: Tone) -> impl IntoView {
    view! { <span class=tone.on("badge")>{text}</span> }
}
