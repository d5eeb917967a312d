//! The table of custom roles.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::{Meaning, Right};

use crate::console::parts::basics::*;
use crate::console::parts::table::{page_of, pager, table};
use crate::console::router::Router;
use crate::console::state::{Console, Data};

/// For each custom role, how many users list it themselves.
fn direct_holders(data: &Data) -> Vec<usize> {
    let mut holders = vec![0; data.roles.definitions().len()];
    for item in data.users().flat_map(|(user, _)| user.list_with(&data.roles, &user.permissions)) {
        if let Some(Meaning::Custom(position) | Meaning::Rejected(position)) = data.roles.meaning(item) {
            holders[position] += 1;
        }
    }
    holders
}

fn list(router: Router, data: &Data, holders: &[usize]) -> AnyView {
    let (roles, search) = (&data.roles, router.query("search").trim().to_lowercase());
    let definitions = roles.definitions();
    let is_found = |&at: &usize| {
        [&definitions[at].name]
            .into_iter()
            .chain(&definitions[at].permissions)
            .any(|text| text.to_lowercase().contains(&search))
    };
    let found: Vec<usize> = (0..definitions.len()).filter(is_found).collect();
    let row = |&at: &usize| {
        let role = &definitions[at];
        let grants = match (roles.describe_rejection(at), roles.resolve([&role.name])) {
            (Some(reason), _) => group("identity", vec![tag("badge bad", "Rejected"), tag("hint", reason)]),
            (None, rights) if rights.is_administrator() => tag("badge accent", "Everything"),
            (None, rights) if rights.is_cancelled() => tag("badge bad", "Cancels everything"),
            (None, rights) => text(count(rights.len(), "right")),
        };
        let name = if role.name.is_empty() {
            tag("hint", "No name")
        } else {
            link("strong", router.role_href(&role.name), &role.name)
        };
        vec![
            name,
            chips("chip", &role.permissions, 6),
            grants,
            text(count(holders.get(at).copied().unwrap_or(0), "user")),
        ]
    };
    match found.len() {
        0 if definitions.is_empty() => empty(
            "There is no custom role yet. A role gives a name to a set of rights, so that many users can share it.",
        ),
        0 => empty("No role matches."),
        total => vec![
            table(
                "Custom roles",
                &["Role", "Includes", "Grants", "Listed by"],
                page_of(router, &found).iter().map(row).collect(),
            ),
            pager(router, total, "role"),
        ]
        .into_any(),
    }
}

pub fn roles(console: Console, data: Signal<Arc<Data>>) -> AnyView {
    let router = console.router;
    let holders = Memo::new(move |_| direct_holders(&data.get()));
    let actions = vec![
        link("button", router.href("/predefined-roles"), "Predefined roles"),
        when(console.can(Right::ADMINISTRATION_WRITE), || link("button primary", router.href("/new-role"), "New role")),
    ];
    let search = group("toolbar", vec![input("Search", "search", Binding::query(router, "search"), "")]);
    vec![
        heading("Roles", "Named sets of rights and other roles", actions),
        group("card flush", vec![search, live(move || list(router, &data.get(), &holders.get()))]),
    ]
    .into_any()
}
