//! Content from the server, with its loading and error states.

use leptos::prelude::*;
use serde::de::DeserializeOwned;

use super::banner::Banner;
use super::button::{Button, Look};
use super::tone::Tone;
use crate::console::state::Remote;
use crate::sentence;

#[component]
pub(crate) fn Fetched<T, V, Draw>(remote: Remote<T>, children: Draw) -> impl IntoView
where
    T: DeserializeOwned + 'static,
    V: IntoView + 'static,
    Draw: Fn(T) -> V + Send + Sync + 'static,
{
    move || match remote.get() {
        None => view! { <Waiting /> }.into_any(),
        Some(Ok(content)) => untrack(|| children(content)).into_any(),
        Some(Err(error)) => view! { <Failed message=error.message on_retry=move || remote.reload() /> }.into_any(),
    }
}

#[component]
fn Waiting() -> impl IntoView {
    view! { <p class="empty" role="status">"Loading…"</p> }
}

#[component]
fn Failed(message: String, #[prop(into)] on_retry: Callback<()>) -> impl IntoView {
    view! {
        <Banner tone=Tone::Danger>
            {sentence(&message)}
            <Button look=Look::Link on_press=on_retry>"Try again"</Button>
        </Banner>
    }
}
