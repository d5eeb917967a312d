//! What the server's pages and the console share.

use leptos::prelude::*;

/// The mark and the name.
#[component]
pub fn Logo() -> impl IntoView {
    view! {
        <span class="logo">
            <span class="logo-mark" aria-hidden="true"></span>
            "Rolecall"
        </span>
    }
}

/// What the server shows until the console has its data.
#[component]
pub fn Loading() -> impl IntoView {
    view! {
        <main class="splash">
            <h1>"Rolecall"</h1>
            <p role="status">"Loading…"</p>
        </main>
    }
}

/// A message of the server, which reads as a clause, as a sentence. One that starts with a name keeps its case.
pub fn sentence(message: &str) -> String {
    let mut sentence = message.to_owned();
    let starts_with_word =
        message.split(' ').next().is_some_and(|word| word.bytes().all(|byte| byte.is_ascii_lowercase()));
    if let Some(first) = sentence.get_mut(..1).filter(|_| starts_with_word) {
        first.make_ascii_uppercase();
    }
    if !sentence.ends_with(['.', '?']) {
        sentence.push('.');
    }
    sentence
}
