//! The endpoints behind the gate that a list opens.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::routes::RouteRule;

use super::basics::{disclosure, empty, group, live, nothing, tag, text, when};
use super::matrix::Preview;
use super::table::table;
use crate::console::state::Data;

/// Nothing, when the gate has no route rules.
pub fn endpoints(data: Signal<Arc<Data>>, preview: Preview) -> AnyView {
    if data.with_untracked(|data| data.directory.routes.is_empty()) {
        return nothing();
    }
    // For each rule: whether it is open now, and whether it was.
    let states = Memo::new(move |_| {
        let (data, rights, saved) = (data.get(), preview.rights.get(), preview.saved.get());
        let is_open = |rule: &RouteRule| {
            (rule.is_open_to(data.roles.catalog(), &rights), rule.is_open_to(data.roles.catalog(), &saved))
        };
        data.directory.routes.iter().map(is_open).collect::<Vec<_>>()
    });
    let summary = live(move || {
        let states = states.get();
        let [kept, gained, lost] = [(true, true), (true, false), (false, true)]
            .map(|wanted| states.iter().filter(|&&state| state == wanted).count());
        vec![
            text(format!("Opens {} of {} endpoints ", kept + gained, states.len())),
            when(gained > 0, || tag("badge good", format!("+{gained}"))),
            when(lost > 0, || tag("badge bad", format!("−{lost}"))),
        ]
        .into_any()
    });
    let list = move || {
        let data = data.get();
        let mut open: Vec<_> =
            data.directory.routes.iter().zip(states.get()).filter(|(_, state)| *state != (false, false)).collect();
        open.sort_by_key(|(_, state)| *state);
        let row = |(rule, state): (&RouteRule, (bool, bool))| {
            let mark = match state {
                (true, false) => tag("badge good", "+ opens"),
                (false, _) => tag("badge bad", "− closes"),
                (true, true) => tag("hint", "open"),
            };
            vec![
                mark,
                tag("name", &rule.method),
                tag("name", format!("{}{}", if rule.host == "*" { "" } else { &rule.host }, rule.path)),
            ]
        };
        if open.is_empty() {
            empty("No endpoint is open.")
        } else {
            table("Endpoints", &["State", "Method", "Address"], open.into_iter().map(row).collect())
        }
    };
    group("card endpoints", vec![disclosure(summary, list)])
}
