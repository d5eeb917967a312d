//! A secret that is shown once, with a button that copies it.

use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{HtmlDocument, HtmlElement};

use super::button::{Button, Look};

/// Browsers offer the clipboard only over HTTPS. Elsewhere, the text is selected and copied the old way.
async fn copy(element: &HtmlElement) -> bool {
    if window().is_secure_context() {
        let written = window().navigator().clipboard().write_text(&element.inner_text());
        if JsFuture::from(written).await.is_ok() {
            return true;
        }
    }
    let is_selected =
        window().get_selection().ok().flatten().is_some_and(|all| all.select_all_children(element).is_ok());
    is_selected && document().unchecked_into::<HtmlDocument>().exec_command("copy") == Ok(true)
}

#[component]
pub(crate) fn Secret(text: String) -> impl IntoView {
    let (element, result) = (NodeRef::<html::Code>::new(), RwSignal::new(""));
    let on_press = move || {
        let Some(element) = element.get_untracked() else { return };
        spawn_local(async move {
            result.try_set(if copy(&element).await { "Copied" } else { "Select it and copy it by hand" });
        });
    };
    view! {
        <div class="copyable">
            <code class="secret" node_ref=element>{text}</code>
            <Button look=Look::Small on_press>"Copy"</Button>
            <span class="hint" role="status">{move || result.get()}</span>
        </div>
    }
}
