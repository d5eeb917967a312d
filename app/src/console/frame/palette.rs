//! Jumping to any user, role or right by typing a part of its name.

use leptos::ev;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use crate::console::api::encode;
use crate::console::router::Router;
use crate::console::state::use_console;
use crate::console::ui::{Badge, Dialog, DialogHandle, Empty, Highlight, Listbox, ListboxOption};
use crate::listings::jumps::{Jump, Kind, jumps};

/// Ctrl-K anywhere, and `/` where it is not text. Neither while a dialog is open.
fn is_shortcut(event: &KeyboardEvent) -> bool {
    let is_within = |selector| {
        let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
        target.is_some_and(|target| matches!(target.closest(selector), Ok(Some(_))))
    };
    // A browser that fills in a form sends events without a key.
    let key = js_sys::Reflect::get(event, &"key".into()).ok().and_then(|key| key.as_string()).unwrap_or_default();
    let is_pressed = match key.as_str() {
        "k" | "K" => event.ctrl_key() || event.meta_key(),
        "/" => !is_within("input:not([type=checkbox]), select"),
        _ => false,
    };
    is_pressed && !is_within("dialog")
}

fn href_of(router: Router, jump: &Jump) -> String {
    match jump.kind {
        Kind::User => router.user_href(&jump.name),
        Kind::CustomRole => router.role_href(&jump.name),
        Kind::PredefinedRole => router.href("/predefined-roles"),
        Kind::Right => router.href(&format!("/review?right={}", encode(&jump.name))),
    }
}

#[component]
pub(super) fn PaletteButton() -> impl IntoView {
    let is_open = RwSignal::new(false);
    let listener = window_event_listener(ev::keydown, move |event| {
        if is_shortcut(&event) {
            event.prevent_default();
            is_open.set(true);
        }
    });
    on_cleanup(move || listener.remove());
    view! {
        <button type="button" class="jump" aria-keyshortcuts="Control+K /" on:click=move |_| is_open.set(true)>
            "Jump to…" <kbd aria-hidden="true">"/"</kbd>
        </button>
        <Show when=move || is_open.get()><Palette on_close=move || is_open.set(false) /></Show>
    }
}

#[component]
fn Palette(#[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let (console, handle) = (use_console(), DialogHandle::default());
    let (typed, highlight) = (RwSignal::new(String::new()), Highlight::new("jumps", Some(0)));
    let found = Memo::new(move |_| console.overview.get().map(|all| jumps(&all, &typed.read())).unwrap_or_default());
    let pick = move |position: usize| {
        let Some(href) = found.read_untracked().get(position).map(|jump| href_of(console.router, jump)) else { return };
        handle.close();
        console.router.go(&href);
    };
    let on_key = move |event: KeyboardEvent| {
        if event.key() == "Enter" {
            highlight.position().into_iter().for_each(pick);
        } else if !highlight.follow(&event.key(), found.with_untracked(Vec::len)) {
            return;
        }
        event.prevent_default();
    };
    let on_input = move |event| {
        typed.set(event_target_value(&event));
        highlight.set(Some(0));
    };
    let option = move |(position, jump)| {
        view! { <ListboxOption highlight position on_pick=move || pick(position)><JumpLine jump /></ListboxOption> }
    };
    view! {
        <Dialog title="Jump to" handle on_close>
            <div class="palette stack">
                <input
                    type="text"
                    role="combobox"
                    aria-label="A user, role or right"
                    placeholder="A user, role or right"
                    autocomplete="off"
                    autocapitalize="none"
                    spellcheck="false"
                    aria-expanded="true"
                    aria-controls=highlight.list_id()
                    aria-activedescendant=move || highlight.active_id(found.read().len())
                    on:input=on_input
                    on:keydown=on_key
                />
                <Listbox name="Matches" highlight>
                    {move || found.get().into_iter().enumerate().map(option).collect_view()}
                </Listbox>
                <Show when=move || found.read().is_empty()><Empty>"Nothing matches."</Empty></Show>
            </div>
        </Dialog>
    }
}

#[component]
fn JumpLine(jump: Jump) -> impl IntoView {
    let kind = match jump.kind {
        Kind::User => "User",
        Kind::CustomRole => "Role",
        Kind::PredefinedRole => "Predefined role",
        Kind::Right => "Right",
    };
    view! {
        <span class="name">{jump.name}</span>
        <span class="hint">{jump.detail}</span>
        <Badge text=kind />
    }
}
