//! The audit log.

use leptos::prelude::*;
use rolecall_model::wire::AuditEntry;

use super::history::author;
use crate::console::api::{Request, encode};
use crate::console::parts::basics::*;
use crate::console::parts::impact::rights_change;
use crate::console::parts::remote::remote;
use crate::console::parts::table::{older_pager, older_query, table};
use crate::console::state::Console;

const KINDS: [(&str, &str); 9] = [
    ("", "Everything"),
    ("login.success", "Sign-ins"),
    ("login.failure", "Failed sign-ins"),
    ("user", "Changes to users"),
    ("role", "Changes to roles"),
    ("token", "Tokens"),
    ("totp", "Second factors"),
    ("session", "Ended sessions"),
    ("file", "The file"),
];

fn row(entry: &AuditEntry) -> Vec<AnyView> {
    let action = tag(if entry.action.ends_with("failure") { "badge bad" } else { "badge" }, &entry.action);
    let who = group("identity", vec![group("", vec![author(&entry.actor, &entry.via)]), tag("hint", &entry.address)]);
    vec![
        time(entry.at),
        who,
        action,
        text(&entry.subject),
        group("detail", vec![text(&entry.detail), rights_change(&entry.rights)]),
    ]
}

pub fn audit(console: Console) -> AnyView {
    let router = console.router;
    let request = move || {
        let filters = ["login", "action", "text"].map(|name| format!("&{name}={}", encode(&router.query(name))));
        Request::get(format!("/v1/audit?{}{}", older_query(router), filters.concat()))
    };
    let draw = move |entries: Vec<AuditEntry>| {
        let found = match entries.is_empty() {
            true => empty("No entry matches."),
            false => {
                table("Audit entries", &["When", "Who", "What", "Subject", "Detail"], entries.iter().map(row).collect())
            }
        };
        vec![found, older_pager(router, entries.len(), entries.last().map(|last| last.id))].into_any()
    };
    let filters = vec![
        input("Search", "search", Binding::query(router, "text"), ""),
        input("Login", "search", Binding::query(router, "login"), ""),
        select("Kind", options(&KINDS), Binding::query(router, "action")),
    ];
    vec![
        heading("Audit log", "Sign-ins, failures, tokens and every change", ()),
        group("card flush", vec![group("toolbar", filters), remote(console, request, draw)]),
    ]
    .into_any()
}
