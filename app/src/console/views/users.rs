//! The table of users.

use std::collections::BTreeSet;
use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::wire::{Change, PasswordKind, RoleSource, Status, User, UserEdit, UserFilter};
use rolecall_model::{Right, Rights, Severity};

use super::bulk::{Bulk, ask_about};
use super::status::reload_button;
use crate::console::parts::basics::*;
use crate::console::parts::dialog::Asker;
use crate::console::parts::table::{column, page_of, pager, row, table_with};
use crate::console::router::Router;
use crate::console::state::{Console, Data, Task};

pub fn filter_of(router: Router) -> Option<UserFilter> {
    let wanted = router.query("filter");
    UserFilter::ALL.into_iter().find(|(_, name, _)| *name == wanted).map(|(filter, ..)| filter)
}

pub fn filter_select(router: Router) -> AnyView {
    let kinds = UserFilter::ALL.map(|(_, name, label)| (name, label));
    select("Show", options(&[&[("", "Everybody")], &kinds[..]].concat()), Binding::query(router, "filter"))
}

/// The login as a link, above the full name.
pub fn identity(router: Router, user: &User) -> AnyView {
    let name = user.info.name.as_ref().map_or_else(nothing, |name| tag("hint", name));
    group("identity", vec![link("", router.user_href(&user.login), &user.login), name])
}

pub fn badges(user: &User) -> AnyView {
    group(
        "chips",
        vec![
            if user.status == Status::Active { tag("badge good", "Active") } else { tag("badge bad", "Disabled") },
            when(!user.declared, || tag("badge warn", "Not in the file")),
            when(user.password == PasswordKind::Legacy, || tag("badge warn", "Legacy hash")),
            when(user.password == PasswordKind::Unusable, || tag("badge warn", "Unusable password")),
            when(user.provider != "file", || tag("badge", &user.provider)),
            when(user.totp, || tag("badge", "Second factor")),
        ],
    )
}

/// The one-click actions on a user: switching them off or on, and declaring one whom only a provider knows.
pub fn quick_actions(console: Console, task: Task, user: &User, class: &'static str, is_in_a_row: bool) -> AnyView {
    let login = &user.login;
    let action = |verb: &str, done: &str, change: Change| {
        let done = format!("{login} {done}.");
        let run = move || {
            let (change, done) = (change.clone(), done.clone());
            task.run(async move { console.save(None, vec![change], &done).await });
        };
        named_button(class, verb.into(), is_in_a_row.then(|| format!("{verb} {login}")), Box::new(run))
    };
    let declare = || {
        action(
            "Declare",
            "is now in the users file",
            Change::CreateUser(UserEdit { login: login.clone(), ..UserEdit::default() }),
        )
    };
    let switch = || match user.status {
        Status::Active => action("Disable", "is disabled", Change::DisableUser(login.clone())),
        _ => action("Enable", "is enabled", Change::EnableUser(login.clone())),
    };
    vec![
        when(!user.declared && console.can(Right::ADMINISTRATION_WRITE), declare),
        when(console.can(Right::ADMINISTRATION_EDIT), switch),
    ]
    .into_any()
}

/// The positions of the users that the address asks for, in its order.
fn matching(router: Router, data: &Data) -> Vec<usize> {
    let (search, filter, sort) =
        (router.query("search").trim().to_lowercase(), filter_of(router), router.query("sort"));
    let is_found = |user: &User| {
        let texts = [Some(&user.login), user.info.name.as_ref(), user.info.email.as_ref()]
            .into_iter()
            .flatten()
            .chain(&user.permissions);
        search.is_empty() || texts.into_iter().any(|text| text.to_lowercase().contains(&search))
    };
    let key = |user: &User, rights: &Rights| match sort.trim_start_matches('-') {
        "rights" if rights.is_administrator() => i64::MAX,
        "rights" => rights.len() as i64,
        "previous" => user.last_login.unwrap_or(0),
        "status" => user.status as i64,
        _ => 0,
    };
    let wanted = data.users().enumerate().filter(|(_, (user, rights))| {
        filter.is_none_or(|filter| filter.matches(user, rights, data.directory.now)) && is_found(user)
    });
    let mut keyed: Vec<_> =
        wanted.map(|(position, (user, rights))| (key(user, rights), user.login.to_lowercase(), position)).collect();
    keyed.sort_unstable();
    if sort.starts_with('-') {
        keyed.reverse();
    }
    keyed.into_iter().map(|(.., position)| position).collect()
}

fn sorting_column(router: Router, title: &'static str, key: &'static str) -> AnyView {
    let direction = move || {
        let sort = Some(router.query("sort")).filter(|sort| !sort.is_empty()).unwrap_or_else(|| "login".into());
        (sort.trim_start_matches('-') == key).then(|| if sort.starts_with('-') { "descending" } else { "ascending" })
    };
    let sort = move || {
        router.set_query("sort", &format!("{}{key}", if untrack(direction) == Some("ascending") { "-" } else { "" }))
    };
    view! { <th scope="col" aria-sort=direction>{button("sort", title, sort)}</th> }.into_any()
}

fn checkbox(name: String, is_checked: Signal<bool>, set: Box<dyn Fn(bool)>) -> AnyView {
    view! { <input type="checkbox" aria-label=name prop:checked=move || is_checked.get() on:change=move |event| set(event_target_checked(&event)) /> }.into_any()
}

fn notices(router: Router, data: &Data) -> AnyView {
    let directory = &data.directory;
    let details = || vec![text(" "), link("", router.href("/status"), "Details")].into_any();
    let mut banners = Vec::new();
    for provider in &directory.providers {
        let id = &provider.id;
        banners.extend(
            provider
                .error
                .as_ref()
                .map(|error| banner("warning", format!("The provider {id} has a problem: {error}."), details())),
        );
        let verb = match provider.roles {
            RoleSource::None => continue,
            RoleSource::Extends => "add to",
            RoleSource::Overrides => "replace",
        };
        banners.push(banner(
            "warning",
            format!("The provider {id} can {verb} the roles of the file when a user signs in."),
            nothing(),
        ));
    }
    let errors = directory.diagnostics.iter().filter(|found| found.severity == Severity::Error).count();
    banners.extend((errors > 0).then(|| {
        banner(
            "warning",
            format!("The users file has {}; those entries are ignored.", count(errors, "error")),
            details(),
        )
    }));
    banners.into_any()
}

pub fn users(console: Console, data: Signal<Arc<Data>>) -> AnyView {
    let (router, task, asker) = (console.router, Task::default(), Asker::default());
    let (may_write, may_edit) = (console.can(Right::ADMINISTRATION_WRITE), console.can(Right::ADMINISTRATION_EDIT));
    let found = Memo::new(move |_| matching(router, &data.get()));
    let picked = RwSignal::new(BTreeSet::<String>::new());
    let pick = move |logins: Vec<String>, on: bool| {
        picked.update(|picked| {
            logins.into_iter().for_each(|login| _ = if on { picked.insert(login) } else { picked.remove(&login) })
        })
    };
    let found_logins = move || {
        data.with(|data| {
            found
                .get()
                .into_iter()
                .filter_map(|at| Some(data.directory.users.get(at)?.login.clone()))
                .collect::<Vec<_>>()
        })
    };

    let user_row = move |user: &User, data: &Data| {
        let (login, own) = (user.login.clone(), user.login.clone());
        let is_picked = Signal::derive(move || picked.with(|picked| picked.contains(&own)));
        let list = data.profile(user).lists(&data.roles);
        let mut cells = vec![
            identity(router, user),
            if list.is_empty() { tag("hint", "None") } else { chips("chip", &list, 4) },
            ago(user.last_login),
            badges(user),
        ];
        if may_write || may_edit {
            cells.insert(
                0,
                checkbox(format!("Select {login}"), is_picked, Box::new(move |on| pick(vec![login.clone()], on))),
            );
            cells.push(group("actions end", vec![untrack(|| quick_actions(console, task, user, "small", true))]));
        }
        row(cells)
    };
    let rows = live(move || {
        let (data, found) = (data.get(), found.get());
        page_of(router, &found)
            .iter()
            .filter_map(|&at| data.directory.users.get(at))
            .map(|user| user_row(user, &data))
            .collect::<Vec<_>>()
            .into_any()
    });
    let mut columns = vec![
        sorting_column(router, "Login", "login"),
        sorting_column(router, "Rights", "rights"),
        sorting_column(router, "Previous login", "previous"),
        sorting_column(router, "Status", "status"),
    ];
    if may_write || may_edit {
        let are_all_picked = Signal::derive(move || {
            picked.with(|picked| !picked.is_empty() && found_logins().iter().all(|login| picked.contains(login)))
        });
        let all = checkbox(
            "Select all that match".into(),
            are_all_picked,
            Box::new(move |on| pick(untrack(found_logins), on)),
        );
        columns.insert(0, view! { <td class="pick">{all}</td> }.into_any());
        columns.push(column("Action"));
    }

    let bulk_button = move |bulk: Bulk| {
        let ask = move || {
            ask_about(console, data, asker, bulk, picked.get_untracked().into_iter().collect(), move || {
                drop(picked.try_set(BTreeSet::new()))
            })
        };
        when(if bulk == Bulk::Delete { may_write } else { may_edit }, || {
            button("small", format!("{}…", bulk.verb()), ask)
        })
    };
    let bulk_bar = live(move || {
        let number = picked.with(BTreeSet::len);
        let buttons = || {
            [Bulk::Grant, Bulk::Revoke, Bulk::Disable, Bulk::Enable, Bulk::Delete]
                .map(bulk_button)
                .into_iter()
                .collect::<Vec<_>>()
                .into_any()
        };
        when(number > 0, || {
            group(
                "bulk-bar",
                vec![
                    text(format!("{number} selected")),
                    buttons(),
                    button("link", "Clear", move || picked.set(BTreeSet::new())),
                ],
            )
        })
    });
    let method = live(move || {
        let ids =
            data.with(|data| data.directory.providers.iter().map(|provider| provider.id.clone()).collect::<Vec<_>>());
        text(if ids == ["file"] {
            "Authentication: file (passwords in the users file)".into()
        } else {
            format!("Authentication: {}", ids.join(", then "))
        })
    });
    let actions = vec![
        when(may_write || may_edit, || reload_button(console, task)),
        when(may_write, || link("button primary", router.href("/new-user"), "New user")),
    ];
    let foot = live(move || match found.with(Vec::len) {
        0 => empty("No user matches. Clear the search or the filter to see everybody."),
        total => pager(router, total, "user"),
    });
    vec![
        heading("Users", method, actions),
        live(move || notices(router, &data.get())),
        task_error(task),
        group(
            "card flush",
            vec![
                group(
                    "toolbar",
                    vec![input("Search", "search", Binding::query(router, "search"), ""), filter_select(router)],
                ),
                bulk_bar,
                table_with("Users", columns, rows),
                foot,
            ],
        ),
        asker.view(console),
    ]
    .into_any()
}
