//! The state of the users file, its diagnostics, legacy hashes and the providers.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::wire::{Change, Diagnostic, PasswordKind, Provider, RoleSource};
use rolecall_model::{Right, Severity};

use crate::console::api::Request;
use crate::console::parts::basics::*;
use crate::console::parts::table::{page_of, pager, table};
use crate::console::state::{Console, Data, Task, has_external_provider};
use crate::sentence;

fn post_button(console: Console, task: Task, label: &'static str, path: &'static str, done: &'static str) -> AnyView {
    button("", label, move || {
        task.run(async move {
            let answer = console.send(Request::post(path)).await;
            console.refresh().await?;
            match answer {
                // The banner of every view now shows this error.
                Err(error) if error.code == "broken-file" => Ok(()),
                answer => answer.map(|_| console.announce(done.into())),
            }
        });
    })
}

pub fn reload_button(console: Console, task: Task) -> AnyView {
    post_button(console, task, "Reload from disk", "/v1/reload", "The users file is reloaded.")
}

fn providers(console: Console, task: Task, data: &Data) -> AnyView {
    let row = |(order, provider): (usize, &Provider)| {
        let health = match (&provider.error, provider.checked) {
            _ if provider.id == "file" => tag("badge good", "Built in"),
            (Some(error), _) => group("identity", vec![tag("badge bad", "Failing"), tag("hint", error)]),
            (None, Some(at)) => vec![tag("badge good", "Answers"), text(" "), ago(Some(at))].into_any(),
            (None, None) => tag("badge", "Not asked yet"),
        };
        let roles = match provider.roles {
            RoleSource::None => "From the file",
            RoleSource::Extends => "Adds to the file's",
            RoleSource::Overrides => "Replaces the file's",
        };
        vec![text(order.to_string()), tag("name", &provider.id), text(roles), health]
    };
    let check = || {
        group(
            "actions",
            vec![post_button(console, task, "Check now", "/v1/providers/check", "The providers were checked.")],
        )
    };
    card(
        "Providers",
        vec![
            table(
                "Providers",
                &["Order", "Provider", "Roles", "Health"],
                (1..).zip(&data.directory.providers).map(row).collect(),
            ),
            when(has_external_provider(data), check),
        ],
    )
}

fn legacy_hashes(console: Console, task: Task, data: &Data) -> AnyView {
    const MOST_LISTED: usize = 40;
    let router = console.router;
    let left: Vec<_> =
        data.users().map(|(user, _)| user).filter(|user| user.password == PasswordKind::Legacy).collect();
    let switch_off = move || {
        task.run(console.save(None, vec![Change::AllowLegacyHashes(false)], "Legacy hashes are no longer accepted."))
    };
    let people = || {
        let mut links: Vec<_> =
            left.iter().take(MOST_LISTED).map(|user| link("", router.user_href(&user.login), &user.login)).collect();
        links.extend((left.len() > MOST_LISTED).then(|| link("", router.href("/users?filter=legacyHash"), "See all")));
        group("people", links)
    };
    let who = count(left.len(), "user");
    let content = match (data.directory.source.legacy_hashes_allowed, left.is_empty()) {
        (false, true) => return nothing(),
        (false, false) => {
            vec![hint(format!("These are not accepted, so a new password is needed for {who}:")), people()]
        }
        (true, false) => vec![
            hint(format!("Still in use by {who}. Each is replaced at its next sign-in, or when you set a password.")),
            people(),
        ],
        (true, true) => {
            let action = || group("actions", vec![button("primary", "Switch unsafe-hashes off", switch_off)]);
            vec![hint("Nobody has a legacy hash any more."), when(console.can(Right::ADMINISTRATION_EDIT), action)]
        }
    };
    card("Legacy hashes", content)
}

fn unclaimed_administrators(console: Console, data: &Data) -> AnyView {
    let logins = &data.ways.unclaimed_administrators;
    when(!logins.is_empty(), || {
        let links = logins.iter().map(|login| link("", console.router.user_href(login), login)).collect();
        let risk = "No provider has claimed these administrators yet. Whoever one first signs in under such a login gets the account.";
        card("Unclaimed administrators", vec![hint(risk), group("people", links)])
    })
}

fn suspended_tokens(console: Console, task: Task, data: &Data) -> AnyView {
    let owners = &data.ways.suspended_tokens;
    when(!owners.is_empty(), || {
        let row = |(login, names): (&String, &Vec<String>)| {
            vec![link("", console.router.user_href(login), login), chips("chip", names, 8)]
        };
        let restore = || {
            group(
                "actions",
                vec![post_button(console, task, "Restore all", "/v1/tokens/restore", "The tokens work again.")],
            )
        };
        card(
            "Suspended tokens",
            vec![
                hint(
                    "Their owners dropped out of the users file and are back. An administrator can let the tokens work again.",
                ),
                table("Suspended tokens", &["Owner", "Tokens"], owners.iter().map(row).collect()),
                when(console.can(Right::ANY), restore),
            ],
        )
    })
}

fn diagnostic(found: &Diagnostic) -> AnyView {
    let class = match found.severity {
        Severity::Error => "badge bad",
        Severity::Warning => "badge warn",
        Severity::Note => "badge",
    };
    group(
        "diagnostic",
        vec![
            group(
                "chips",
                vec![
                    tag(class, found.severity.name()),
                    tag("name", &found.code),
                    tag("hint", format!("line {}, column {}", found.line, found.column)),
                ],
            ),
            text(sentence(&found.message)),
            tag("source", found.source.trim()),
            hint(sentence(&found.help)),
        ],
    )
}

pub fn status(console: Console, data: Signal<Arc<Data>>) -> AnyView {
    let (router, task) = (console.router, Task::default());
    let may_reload = console.can(Right::ADMINISTRATION_WRITE) || console.can(Right::ADMINISTRATION_EDIT);
    let overview = move || {
        let data = data.get();
        let (directory, source) = (&data.directory, &data.directory.source);
        let file = card(
            "Users file",
            vec![facts(vec![
                ("Location", tag("name", &source.location)),
                (
                    "Content",
                    text(format!(
                        "{}, {}",
                        count(directory.users.iter().filter(|user| user.declared).count(), "user"),
                        count(directory.rules.roles.len(), "custom role")
                    )),
                ),
                ("Logins", text(if source.case_sensitive { "Case-sensitive" } else { "Letter case is ignored" })),
                (
                    "Lists",
                    text(if directory.rules.strict {
                        "Read strictly, as a Rudder server does"
                    } else {
                        "configuration_* also grants its parts"
                    }),
                ),
                ("Gate", text(count(directory.routes.len(), "route rule"))),
            ])],
        );
        untrack(|| {
            group(
                "columns",
                vec![
                    file,
                    providers(console, task, &data),
                    suspended_tokens(console, task, &data),
                    unclaimed_administrators(console, &data),
                    legacy_hashes(console, task, &data),
                ],
            )
        })
    };
    let diagnostics = move || {
        let data = data.get();
        let all = &data.directory.diagnostics;
        let listed = || {
            vec![
                page_of(router, all).iter().map(diagnostic).collect::<Vec<_>>().into_any(),
                pager(router, all.len(), "finding"),
            ]
            .into_any()
        };
        if all.is_empty() { empty("Nothing is wrong in the users file.") } else { listed() }
    };
    vec![
        heading("Status", "The users file and the providers", when(may_reload, || reload_button(console, task))),
        task_error(task),
        live(overview),
        card("Diagnostics", vec![live(diagnostics)]),
    ]
    .into_any()
}
