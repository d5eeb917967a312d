//! Two users side by side.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::Rights;

use crate::console::parts::basics::*;
use crate::console::parts::matrix::{Preview, lists_of, matrix};
use crate::console::state::{Console, Data};

const MOST_OFFERED: usize = 6;

fn side(data: &Data, own: Binding, other: Binding) -> AnyView {
    let typed = own.value.get();
    let Some((user, rights)) = data.user(&typed) else {
        let wanted = typed.to_lowercase();
        let logins =
            data.users().map(|(user, _)| user.login.clone()).filter(|login| login.to_lowercase().contains(&wanted));
        let offers: Vec<_> = logins
            .take(MOST_OFFERED)
            .map(|login| button("small", login.clone(), move || own.set.run(login.clone())))
            .collect();
        return if offers.is_empty() {
            group("card", vec![empty("No login matches.")])
        } else {
            group("card chips", offers)
        };
    };
    let theirs = data.user(&other.value.get()).map(|(_, theirs)| theirs);
    let only_here = theirs.map(|theirs| data.roles.catalog().short_names(&rights.without(theirs)));
    // Compared with what both hold, a right that only this user has shows as a plus.
    let shared: Rights = theirs.map_or_else(|| rights.clone(), |theirs| rights.intersection(theirs));
    let profile = data.profile(user);
    let list = profile.lists(&data.roles);
    let mut summary = vec![("List", if list.is_empty() { tag("hint", "None") } else { chips("chip", &list, 12) })];
    summary.extend(only_here.map(|names| {
        ("Only here", if names.is_empty() { tag("hint", "Nothing") } else { chips("chip good", &names, 24) })
    }));
    vec![
        matrix(
            user.login.clone(),
            Preview::fixed(data.roles.clone(), lists_of(&profile, &data.roles), rights.clone(), shared),
            None,
            false,
        ),
        group("card", vec![facts(summary)]),
    ]
    .into_any()
}

pub fn compare(console: Console, data: Signal<Arc<Data>>) -> AnyView {
    let [left, right] = ["left", "right"].map(|name| Binding::query(console.router, name));
    let column = |label, own: Binding, other| {
        group("stack", vec![input(label, "search", own, ""), live(move || side(&data.get(), own, other))])
    };
    vec![
        heading("Compare two users", "A plus marks a right that the other one lacks", ()),
        group("columns", vec![column("First user", left, right), column("Second user", right, left)]),
    ]
    .into_any()
}
