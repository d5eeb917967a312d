//! What surrounds every view: navigation, banners about the file, and messages.

use std::sync::Arc;

use leptos::ev;
use leptos::html::Main;
use leptos::prelude::*;

use super::parts::basics::{banner, empty_page, live};
use super::state::{Console, Data};
use super::views;
use crate::{Logo, sentence};

/// Label, address, and the first segments of the views that belong to it.
const SECTIONS: [(&str, &str, &[&str]); 6] = [
    ("Users", "/users", &["", "users", "new-user"]),
    ("Roles", "/roles", &["roles", "new-role", "predefined-roles"]),
    ("Review", "/review", &["review", "compare"]),
    ("History", "/history", &["history"]),
    ("Audit", "/audit", &["audit"]),
    ("Status", "/status", &["status"]),
];

fn view_at(console: Console, segments: &[String]) -> AnyView {
    let segments: Vec<&str> = segments.iter().map(String::as_str).collect();
    let first = match console.data.get_untracked() {
        Some(first) if segments != ["account"] => first,
        _ => return views::account::account(console),
    };
    let data: Signal<Arc<Data>> = Signal::derive(move || console.data.get().unwrap_or_else(|| first.clone()));
    match segments[..] {
        [] | ["users"] => views::users::users(console, data),
        ["users", login] => views::user::user(console, data, Some(login)),
        ["new-user"] => views::user::user(console, data, None),
        ["roles"] => views::roles::roles(console, data),
        ["roles", name] => views::role::role(console, data, Some(name)),
        ["new-role"] => views::role::role(console, data, None),
        ["predefined-roles"] => views::predefined::predefined(console, data),
        ["review"] => views::review::review(console, data),
        ["compare"] => views::compare::compare(console, data),
        ["history"] => views::history::history(console),
        ["history", number] if number.parse::<u32>().is_ok() => {
            views::history::revision(console, number.parse().unwrap_or(0))
        }
        ["audit"] => views::audit::audit(console),
        ["status"] => views::status::status(console, data),
        _ => empty_page("Not found", "There is nothing at this address."),
    }
}

fn file_banners(console: Console, data: &Data) -> Vec<AnyView> {
    let source = &data.directory.source;
    let details = |label: &'static str| view! { " " <a href=console.router.href("/status")>{label}</a> }.into_any();
    let mut banners = Vec::new();
    if let Some(error) = &source.error {
        let text = format!("The users file cannot be read, so its last good state stays in force. {}", sentence(error));
        banners.push(banner("danger", text, ().into_any()));
    }
    if let Some(reason) = &source.read_only {
        banners.push(banner("warning", format!("Users and roles cannot be edited here: {reason}."), ().into_any()));
    }
    if source.legacy_hashes_allowed {
        banners.push(banner(
            "warning",
            "Legacy md5 and sha hashes are still accepted.".into(),
            details("See who is left"),
        ));
    }
    banners
}

pub fn frame(console: Console) -> AnyView {
    let router = console.router;
    let segments = Memo::new(move |_| router.segments());
    let sees_directory = Memo::new(move |_| console.data.with(Option::is_some));
    let main = NodeRef::<Main>::new();
    window_event_listener(ev::focus, move |_| console.refresh_if_stale());
    Effect::new(move |has_run: Option<()>| {
        segments.track();
        if let Some(main) = main.get_untracked().filter(|_| has_run.is_some()) {
            // As after a page load: the keyboard and screen readers start at the new content.
            main.focus().ok();
            window().scroll_to_with_x_and_y(0.0, 0.0);
            console.refresh_if_stale();
        }
    });

    let current = move |starts: &[&str]| {
        segments.with(|segments| starts.contains(&segments.first().map_or("", String::as_str))).then_some("page")
    };
    let link = move |(label, path, starts): (&'static str, &str, &'static [&'static str])| {
        view! { <a href=router.href(path) aria-current=move || current(starts)>{label}</a> }
    };
    let signed_out = move || {
        let sign_in = view! { " " <a href=router.href("/login") target="_blank">"Sign in again in a new tab"</a> ", and what you typed here stays." };
        console.is_signed_out.get().then(|| banner("danger", "Your session has ended.".into(), sign_in.into_any()))
    };
    view! {
        <header class="top">
            <a class="skip" href="#main" target="_self">"Skip to the content"</a>
            <a class="home" href=router.href("/")><Logo /></a>
            <nav aria-label="Sections">{move || sees_directory.get().then(|| Vec::from(SECTIONS.map(link)))}</nav>
            <a class="me" href=router.href("/account") title="Your account" aria-current=move || current(&["account"])>
                {move || console.viewer.with(|viewer| viewer.me.login.clone())}
            </a>
            <form method="post" action=router.href("/logout")><button class="quiet">"Sign out"</button></form>
        </header>
        <main id="main" class="page" tabindex="-1" node_ref=main>
            {signed_out}
            {move || console.data.get().map(|data| file_banners(console, &data))}
            {move || {
                sees_directory.track();
                let segments = segments.get();
                // A nested live part is built anew. Leptos would otherwise reuse the elements of the view before.
                live(move || untrack(|| view_at(console, &segments)))
            }}
            <p class="toast" role="status">{move || Some(console.toast.get()).filter(|toast| !toast.is_empty())}</p>
        </main>
    }
    .into_any()
}
