//! A list whose elements stay while what they show changes.
//!
//! Drawing a list again makes Leptos remove and set every attribute in it, and the browser then restyles it all.

use std::sync::Arc;

use leptos::prelude::*;

/// Draws each position of `items` once, from its number and a memo of what stands there.
#[component]
pub(crate) fn Slots<T, V, Draw>(#[prop(into)] items: Signal<Vec<T>>, children: Draw) -> impl IntoView
where
    T: Clone + Default + PartialEq + Send + Sync + 'static,
    V: IntoView + 'static,
    Draw: Fn(usize, Memo<T>) -> V + Send + Sync + 'static,
{
    let item_at =
        move |position| Memo::new(move |_| items.with(|items| items.get(position).cloned().unwrap_or_default()));
    positions(
        Memo::new(move |_| items.with(Vec::len)),
        Arc::new(move |position| children(position, item_at(position)).into_any()),
    )
}

/// Not generic, so that the module holds it once.
fn positions(length: Memo<usize>, draw: Arc<dyn Fn(usize) -> AnyView + Send + Sync>) -> AnyView {
    let slot = move |position| untrack(|| draw(position));
    view! { <For each=move || 0..length.get() key=|position| *position children=slot /> }.into_any()
}
