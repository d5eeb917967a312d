//! Content that is drawn only once it is opened.

use leptos::prelude::*;
use web_sys::{Element, Event};

#[component]
pub(crate) fn Disclosure(#[prop(into)] summary: ViewFn, children: ChildrenFn) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let on_toggle = move |event: Event| is_open.set(event_target::<Element>(&event).has_attribute("open"));
    view! {
        <details on:toggle=on_toggle>
            <summary>{move || summary.run()}</summary>
            {move || is_open.get().then(|| children())}
        </details>
    }
}
