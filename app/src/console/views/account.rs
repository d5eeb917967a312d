//! One's own account. For someone who may not see the directory, this is the whole console.

use leptos::prelude::*;
use rolecall_model::Right;
use rolecall_model::wire::{Me, PasswordChange, Secret};

use crate::console::api::Request;
use crate::console::parts::basics::*;
use crate::console::parts::matrix::{Preview, matrix};
use crate::console::parts::sessions::sessions;
use crate::console::parts::tokens::{token_form, token_list};
use crate::console::state::{Console, Task};

fn password(console: Console, me: &Me) -> AnyView {
    let (current, new, task) = (RwSignal::new(String::new()), RwSignal::new(String::new()), Task::default());
    let change = move || {
        let change = PasswordChange { current: Secret(current.get_untracked()), new: Secret(new.get_untracked()) };
        task.run(async move {
            console.send(Request::put("/v1/me/password").json(&change)).await?;
            [current, new].into_iter().for_each(|field| drop(field.try_set(String::new())));
            console.announce("Your password is changed, and your other sessions have ended.".into());
            Ok(())
        });
    };
    card(
        "Password",
        vec![form(
            "stack",
            change,
            vec![
                input("Current password", "current-password", current.into(), ""),
                input(
                    "New password",
                    "new-password",
                    new.into(),
                    &format!("At least {} characters.", me.min_password_length),
                ),
                task_error(task),
                group("actions", vec![submit_button("", "Change password", task)]),
            ],
        )],
    )
}

fn second_factor(console: Console, me: &Me) -> AnyView {
    if me.totp {
        return text(format!("Enrolled, with {} left", count(me.recovery_codes, "recovery code")));
    }
    let router = console.router;
    let href = router.href(&format!("/login/code?next={}", router.href("/account")));
    let may_enrol = me.provider != "rootAdmin" && console.can(Right::USER_ACCOUNT_EDIT);
    vec![text("None "), when(may_enrol, || view! { <a href=href target="_self">"Set one up"</a> }.into_any())]
        .into_any()
}

fn tokens(console: Console, me: &Me) -> AnyView {
    let (may_read, may_write, changed) =
        (console.can(Right::USER_ACCOUNT_READ), console.can(Right::USER_ACCOUNT_WRITE), Trigger::new());
    when(may_read || may_write, || {
        card(
            "Personal tokens",
            vec![
                when(may_read, || token_list(console, "/v1/me", may_write, changed)),
                if me.tokens_enabled {
                    when(may_write, || token_form(console, changed))
                } else {
                    hint("Tokens are switched off for the way you signed in.")
                },
            ],
        )
    })
}

pub fn account(console: Console) -> AnyView {
    let viewer = console.viewer;
    let rights = Memo::new(move |_| viewer.get().rights.clone());
    let roles = Signal::derive(move || viewer.get().roles.clone());
    let preview = Preview {
        roles,
        lists: Signal::derive(move || vec![(None, viewer.get().me.permissions.clone())]),
        rights: rights.into(),
        saved: rights.into(),
    };
    let no_rights = live(move || {
        let reason = if viewer.get().me.declared {
            "Your account has no rights."
        } else {
            "You are signed in, but your login is not declared here, so you have no rights."
        };
        when(rights.get().is_empty(), || {
            banner("warning", format!("{reason} Ask an administrator for access."), nothing())
        })
    });
    let about = live(move || {
        let me = &viewer.get().me;
        facts(vec![
            ("Login", tag("name", &me.login)),
            ("Signed in through", text(&me.provider)),
            (
                "Your list",
                if me.permissions.is_empty() { tag("hint", "Empty") } else { chips("chip", &me.permissions, 30) },
            ),
            ("Tenants", text(&me.tenants)),
            ("Previous login", ago(me.previous_login)),
            ("Second factor", second_factor(console, me)),
        ])
    });
    // The forms are drawn again only when the rights change, so that a refresh keeps what is typed.
    let forms = live(move || {
        rights.track();
        untrack(|| {
            let me = &viewer.get().me;
            vec![
                when(me.has_password && console.can(Right::USER_ACCOUNT_EDIT), || password(console, me)),
                tokens(console, me),
            ]
            .into_any()
        })
    });
    vec![
        heading("Your account", viewer.get().me.name.clone(), ()),
        no_rights,
        group(
            "editor",
            vec![
                group("editor-first", vec![card("About you", vec![about])]),
                group("editor-side", vec![matrix("Your rights".into(), preview, None, true)]),
                group("editor-rest stack", vec![forms, sessions(console, "/v1/me", true)]),
            ],
        ),
    ]
    .into_any()
}
