//! The console: a single-page app. It loads the directory once, and works out every preview with the model.

mod api;
mod frame;
mod parts;
mod router;
mod state;
mod views;

use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;

use crate::{Loading, Logo, sentence};

/// Takes over the element `#console`.
pub fn start() {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
    let Some(root) =
        document().get_element_by_id("console").and_then(|root| root.dyn_into::<web_sys::HtmlElement>().ok())
    else {
        return;
    };
    let base = root.get_attribute("data-base").unwrap_or_default();
    // Trunk's page, used during development, has no shell to hydrate.
    let shell: Box<dyn std::any::Any> = match root.has_child_nodes() {
        true => Box::new(leptos::mount::hydrate_from(root.clone(), Loading)),
        false => Box::new(leptos::mount::mount_to(root.clone(), Loading)),
    };
    spawn_local(async move {
        let loaded = state::load(&base).await;
        if loaded.as_ref().is_err_and(|error| error.status == 401) {
            location().set_href(&format!("{base}/login")).ok();
            return;
        }
        drop(shell);
        let app = move || match loaded {
            Ok(loaded) => frame::frame(state::Console::new(base, loaded)),
            Err(error) => failed(&error.message),
        };
        leptos::mount::mount_to(root, app).forget();
    });
}

fn failed(message: &str) -> AnyView {
    view! {
        <main class="splash">
            <h1><Logo /></h1>
            <p class="banner danger" role="alert">{sentence(message)}</p>
            <button on:click=|_| drop(location().reload())>"Try again"</button>
        </main>
    }
    .into_any()
}
