//! The console: a single-page app. It holds the directory, and works out every preview with the model.
//!
//! Each layer uses only those before it: `api` and `router`, `state`, `ui` (which knows nothing of users and roles),
//! `parts` (which several screens share), `screens`, and the `frame` around them.

mod api;
mod frame;
mod parts;
mod router;
mod screens;
mod state;
mod ui;

use leptos::mount::mount_to;
use leptos::prelude::*;

use wasm_bindgen::JsCast;
use wasm_bindgen_futures::spawn_local;
use web_sys::HtmlElement;

use self::frame::Frame;
use self::state::{Console, load};
use self::ui::{Button, Problem};
use crate::Logo;

/// Takes over the element `#console`.
pub fn start() {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
    let Some(Ok(root)) = document().get_element_by_id("console").map(JsCast::dyn_into::<HtmlElement>) else { return };
    let base = root.get_attribute("data-base").unwrap_or_default();
    spawn_local(async move {
        let loaded = load(&base).await;
        if loaded.as_ref().is_err_and(|error| error.status == 401) {
            location().set_href(&format!("{base}/login")).ok();
            return;
        }
        // The server drew a splash, and nothing in it is worth the code that hydration would add to every component.
        root.set_inner_html("");
        let app = move || match loaded {
            Ok(loaded) => {
                Console::start(base, loaded);
                view! { <Frame /> }.into_any()
            }
            Err(error) => view! { <FailedToLoad message=error.message /> }.into_any(),
        };
        mount_to(root, app).forget();
    });
}

#[component]
fn FailedToLoad(message: String) -> impl IntoView {
    view! {
        <main class="splash">
            <h1><Logo /></h1>
            <Problem message />
            <Button on_press=|| drop(location().reload())>"Try again"</Button>
        </main>
    }
}
