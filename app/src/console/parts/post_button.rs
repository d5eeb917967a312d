//! Buttons that have the server do something at once.

use leptos::prelude::*;

use crate::console::api::{Asker, Request};
use crate::console::state::{Task, use_console};
use crate::console::ui::Button;

#[component]
pub(crate) fn PostButton(task: Task, path: &'static str, done: &'static str, children: Children) -> impl IntoView {
    let console = use_console();
    let post = move || async move {
        let answer = console.send(Request::post(path)).await;
        console.catch_up(Asker::Person).await?;
        match answer {
            // The banner of every screen now shows this error.
            Err(error) if error.code == "broken-file" => Ok(()),
            answer => answer.map(|_| console.announce(done)),
        }
    };
    view! { <Button on_press=move || task.run(post())>{children()}</Button> }
}

#[component]
pub(crate) fn ReloadButton(task: Task) -> impl IntoView {
    let console = use_console();
    view! {
        <Show when=move || console.can_change()>
            <PostButton task path="/v1/reload" done="The users file is reloaded.">"Reload from disk"</PostButton>
        </Show>
    }
}
