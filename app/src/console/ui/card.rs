//! The boxes that content stands in.

use leptos::prelude::*;

#[component]
pub(crate) fn Card(#[prop(optional)] title: Option<&'static str>, children: Children) -> impl IntoView {
    view! {
        <section class="card stack">
            {title.map(|title| view! { <h2>{title}</h2> })}
            {children()}
        </section>
    }
}

/// A card that a table fills from edge to edge.
#[component]
pub(crate) fn ListCard(children: Children) -> impl IntoView {
    view! { <div class="card flush">{children()}</div> }
}

/// What stands in for content that there is none of.
#[component]
pub(crate) fn Empty(children: Children) -> impl IntoView {
    view! { <p class="empty">{children()}</p> }
}

#[component]
pub(crate) fn Facts(children: Children) -> impl IntoView {
    view! { <dl class="facts">{children()}</dl> }
}

#[component]
pub(crate) fn Fact(name: &'static str, children: Children) -> impl IntoView {
    view! {
        <dt>{name}</dt>
        <dd>{children()}</dd>
    }
}
