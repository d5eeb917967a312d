//! The top of a screen.

use leptos::prelude::*;

use super::card::{Card, Empty};

/// The title also names the tab. The children are the screen's actions.
#[component]
pub(crate) fn Heading(
    #[prop(into)] title: TextProp,
    #[prop(optional, into)] subtitle: ViewFn,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let title = Memo::new(move |_| title.get().to_string());
    Effect::new(move || document().set_title(&format!("{} · Rolecall", title.get())));
    view! {
        <div class="heading">
            <div>
                <h1>{move || title.get()}</h1>
                <div class="subtitle">{move || subtitle.run()}</div>
            </div>
            <div class="actions">{children.map(|actions| actions())}</div>
        </div>
    }
}

/// A whole screen that says what is not there.
#[component]
pub(crate) fn Missing(title: &'static str, #[prop(into)] message: String) -> impl IntoView {
    view! {
        <Heading title />
        <Card><Empty>{message}</Empty></Card>
    }
}
