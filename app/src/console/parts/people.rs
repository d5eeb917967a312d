//! Links to users.

use leptos::prelude::*;

use crate::console::state::use_console;
use crate::console::ui::Slots;
use crate::listings::impact::Sample;

/// Some logins in a line. The children come after them.
#[component]
pub(crate) fn People(
    #[prop(into)] sample: Signal<Sample>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let router = use_console().router;
    let others = Memo::new(move |_| sample.with(|sample| sample.total - sample.logins.len()));
    let link = move |_, login: Memo<String>| {
        view! {
            <a href=move || router.user_href(&login.get())>{move || login.get()}</a>
        }
    };
    view! {
        <div class="people">
            <Slots items=Memo::new(move |_| sample.get().logins) children=link />
            <Show when=move || others.get() != 0>
                <span class="hint">{move || format!("and {} more", others.get())}</span>
            </Show>
            {children.map(|after| after())}
        </div>
    }
}

/// The login, above the full name.
#[component]
pub(crate) fn Identity(#[prop(into)] login: String, name: Option<String>) -> impl IntoView {
    let href = use_console().router.user_href(&login);
    view! {
        <div class="identity">
            <a href=href>{login}</a>
            {name.map(|name| view! { <span class="hint">{name}</span> })}
        </div>
    }
}
