//! Content that has to be fetched, with its loading and error states.

use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::de::DeserializeOwned;

use super::basics::{banner, button, live};
use crate::console::api::{ApiError, Request, parse};
use crate::console::state::Console;
use crate::sentence;

type Draw = Box<dyn Fn(&str) -> Result<AnyView, ApiError> + Send + Sync>;

/// Sends `request` now and whenever what it reads changes, and draws the latest answer.
pub fn remote<T: DeserializeOwned>(
    console: Console,
    request: impl Fn() -> Request + 'static,
    draw: impl Fn(T) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    erased(console, Box::new(request), Box::new(move |text| parse(text).map(&draw)))
}

fn erased(console: Console, request: Box<dyn Fn() -> Request>, draw: Draw) -> AnyView {
    let answer = RwSignal::new(None::<Result<Arc<str>, ApiError>>);
    let (retry, latest) = (Trigger::new(), StoredValue::new(0u32));
    Effect::new(move || {
        retry.track();
        let (request, number) = (request(), latest.get_value() + 1);
        latest.set_value(number);
        spawn_local(async move {
            let result = console.send(request).await;
            if latest.try_get_value() == Some(number) {
                answer.set(Some(result.map(Arc::from)));
            }
        });
    });
    live(move || match answer.get().map(|answer| untrack(|| draw(&answer?))) {
        None => view! { <p class="empty loading" role="status">"Loading…"</p> }.into_any(),
        Some(Ok(view)) => view,
        Some(Err(error)) => {
            banner("danger", sentence(&error.message), button("link", "Try again", move || retry.notify()))
        }
    })
}
