//! Who did something, and through which channel.

use leptos::prelude::*;

use crate::console::ui::Badge;

#[component]
pub(crate) fn Author(login: String, via: String) -> impl IntoView {
    let is_nobody = login.is_empty();
    let name = match via.as_str() {
        _ if !is_nobody => login,
        "file" => "Edited on disk".into(),
        "server" => "Rolecall".into(),
        _ => "Not signed in".into(),
    };
    view! {
        <span class:hint=is_nobody>
            {name} " " {(!is_nobody && via != "console").then(|| view! { <Badge text=via /> })}
        </span>
    }
}
