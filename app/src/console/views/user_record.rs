//! What the database knows of a user: sign-ins, second factor, sessions, tokens and changes of status.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::wire::{Change, PasswordKind, StatusChange, User};

use crate::console::api::{Request, encode};
use crate::console::parts::basics::*;
use crate::console::parts::dialog::{Asker, Question};
use crate::console::parts::remote::remote;
use crate::console::parts::sessions::sessions;
use crate::console::parts::table::table;
use crate::console::parts::tokens::token_list;
use crate::console::state::{Console, Data};

pub fn sign_in_facts(console: Console, asker: Asker, user: &User, may_edit: bool) -> AnyView {
    let login = user.login.clone();
    let reset = move || {
        let login = login.clone();
        asker.ask(Question {
            title: format!("Reset the second factor of {login}?"),
            verb: "Reset",
            is_destructive: true,
            done: format!("{login} no longer has a second factor."),
            changes: Box::new(move || (None, vec![Change::ResetTotp(login.clone())])),
            preview: Box::new(|| hint("Their app and recovery codes stop working, and their sessions end. Make sure that it is really they who ask.")),
            then: Box::new(|| ()),
        });
    };
    let stored = match user.password {
        PasswordKind::None => "None",
        PasswordKind::Bcrypt => "bcrypt",
        PasswordKind::Argon2id => "argon2id",
        PasswordKind::Legacy => "Legacy md5 or sha",
        PasswordKind::Unusable => "Unusable: nothing matches it",
    };
    let factor = if user.totp {
        vec![text("Enrolled "), when(may_edit, || button("link", "Reset", reset))].into_any()
    } else {
        text("None")
    };
    let audit = link("", console.router.href(&format!("/audit?login={}", encode(&user.login))), "Audit log");
    facts(vec![
        ("Stored hash", text(stored)),
        ("Second factor", factor),
        ("Previous login", vec![ago(user.last_login), text(" · "), audit].into_any()),
        ("The one before", ago(user.previous_login)),
    ])
}

pub fn records(console: Console, data: Signal<Arc<Data>>, login: String, may_edit: bool) -> AnyView {
    let path = format!("/v1/users/{}", encode(&login));
    let state = Memo::new(move |_| data.with(|data| data.user(&login).map(|(user, _)| (user.status, user.totp))));
    live(move || {
        let history = format!("{path}/history");
        let row =
            |step: StatusChange| vec![time(step.at), text(step.status.name()), text(step.actor), text(step.reason)];
        let draw = move |steps: Vec<StatusChange>| {
            table("Changes of status", &["When", "Status", "By", "Why"], steps.into_iter().rev().map(row).collect())
        };
        when(state.get().is_some(), || {
            group(
                "columns",
                vec![
                    sessions(console, &path, may_edit),
                    card("Tokens", vec![token_list(console, &path, may_edit, Trigger::new())]),
                    card("Status history", vec![remote(console, move || Request::get(&history), draw)]),
                ],
            )
        })
    })
}
