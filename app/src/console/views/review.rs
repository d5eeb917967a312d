//! Access review: who can do something, and through which chain of roles.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::wire::User;
use rolecall_model::{Right, Rights};

use super::users::{badges, filter_of, filter_select, identity};
use crate::console::api::encode;
use crate::console::parts::basics::*;
use crate::console::parts::matrix::shortened;
use crate::console::parts::table::{page_of, pager, table};
use crate::console::router::Router;
use crate::console::state::{Console, Data};

fn holders(router: Router, data: &Data) -> AnyView {
    let (roles, filter) = (&data.roles, filter_of(router));
    let right = roles.catalog().right(&router.query("right"));
    let is_wanted = |(user, rights): &(&User, &Rights)| {
        right.is_none_or(|right| rights.allows(right))
            && filter.is_none_or(|filter| filter.matches(user, rights, data.directory.now))
    };
    let found: Vec<_> = data.users().filter(is_wanted).collect();
    let root = data.ways.root_admin.as_ref().filter(|_| filter.is_none_or(|filter| filter.matches_root_admin()));
    if found.is_empty() && root.is_none() {
        return empty("Nobody matches.");
    }
    let row = |&(user, rights): &(&User, &Rights)| {
        let (profile, reach) = (data.profile(user), data.reach(user));
        let through = match right.and_then(|right| profile.holding(roles, &reach, right, (&user.login, user.status))) {
            Some(holding) => vec![
                tag("name", shortened(holding.chain)),
                when(!holding.ways.is_empty(), || hint(format!("Only through {}", holding.ways.join(", ")))),
            ],
            None if rights.is_empty() => vec![tag("hint", "None")],
            None => vec![
                chips("chip", &roles.catalog().short_names(rights), 6),
                when(reach.is_uneven(), || hint("Not through every way in")),
            ],
        };
        vec![identity(router, user), through.into_any(), ago(user.last_login), badges(user)]
    };
    let columns = ["Login", if right.is_some() { "Through" } else { "Rights" }, "Previous login", "Status"];
    vec![
        table("Matching users", &columns, page_of(router, &found).iter().map(row).collect()),
        pager(router, found.len(), "user"),
        root.map_or_else(nothing, |root| {
            banner("", format!("The root admin, {root}, has every right on all tenants."), nothing())
        }),
    ]
    .into_any()
}

pub fn review(console: Console, data: Signal<Arc<Data>>) -> AnyView {
    let (router, catalog) = (console.router, data.get_untracked().roles.catalog().clone());
    let mut rights = options(&[("", "Anything or nothing")]);
    rights.extend(
        [Right::ANY].into_iter().chain(catalog.rights()).map(|right| (catalog.name(right), catalog.name(right))),
    );
    let export = move || {
        let given = ["right", "filter"]
            .map(|name| (name, router.query(name)))
            .into_iter()
            .filter(|(_, value)| !value.is_empty());
        router.href(&format!(
            "/v1/review.csv?{}",
            given.map(|(name, value)| format!("{name}={}", encode(&value))).collect::<Vec<_>>().join("&")
        ))
    };
    let actions = vec![
        link("button", router.href("/compare"), "Compare two users"),
        view! { <a class="button" href=export target="_self" download="">"Export CSV"</a> }.into_any(),
    ];
    vec![
        heading("Access review", "Who can do what, and through which roles", actions),
        group(
            "card flush",
            vec![
                group(
                    "toolbar",
                    vec![select("Who can", rights, Binding::query(router, "right")), filter_select(router)],
                ),
                live(move || holders(router, &data.get())),
            ],
        ),
    ]
    .into_any()
}
