//! Buttons, and links that look like them.

use leptos::prelude::*;

use crate::console::state::Task;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Look {
    #[default]
    Plain,
    Primary,
    /// Confirms something harmful.
    Destructive,
    /// Leads to something harmful.
    Risky,
    Quiet,
    Small,
    Link,
    /// The title of a column that sorts.
    Sort,
}

impl Look {
    fn class(self) -> &'static str {
        match self {
            Self::Plain => "button",
            Self::Primary => "button primary",
            Self::Destructive => "button destructive",
            Self::Risky => "button risky",
            Self::Quiet => "button quiet",
            Self::Small => "button small",
            Self::Link => "link",
            Self::Sort => "sort",
        }
    }
}

#[component]
pub(crate) fn Button(
    #[prop(optional)] look: Look,
    /// Tells a screen reader what the button's row shows to the eye.
    #[prop(optional, into)]
    name: MaybeProp<String>,
    #[prop(into)] on_press: Callback<()>,
    children: Children,
) -> impl IntoView {
    view! {
        <button type="button" class=look.class() aria-label=name.get() on:click=move |_| on_press.run(())>
            {children()}
        </button>
    }
}

#[component]
pub(crate) fn SubmitButton(#[prop(optional)] look: Look, task: Task, children: Children) -> impl IntoView {
    view! { <button class=look.class() aria-busy=move || task.is_busy().then_some("true")>{children()}</button> }
}

#[component]
pub(crate) fn ButtonLink(#[prop(optional)] look: Look, href: String, children: Children) -> impl IntoView {
    view! { <a class=look.class() href=href>{children()}</a> }
}

/// A link to a file of the server.
#[component]
pub(crate) fn DownloadLink(#[prop(into)] href: TextProp, children: Children) -> impl IntoView {
    view! { <a class="button" href=move || href.get().to_string() target="_self" download="">{children()}</a> }
}

/// A row of buttons.
#[component]
pub(crate) fn Actions(#[prop(optional)] at_end: bool, children: Children) -> impl IntoView {
    view! { <div class="actions" class:end=at_end>{children()}</div> }
}
