//! The predefined roles, side by side.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::{Operation, Right, Rights};

use crate::console::parts::basics::*;
use crate::console::parts::table::{column, table_with};
use crate::console::state::{Console, Data};

fn operations(rights: &Rights, three: [Right; 3]) -> AnyView {
    let held: Vec<&str> = Operation::ALL
        .into_iter()
        .zip(three)
        .filter(|(_, right)| rights.allows(*right))
        .map(|(operation, _)| operation.name())
        .collect();
    match held.len() {
        0 => tag("hint", "·"),
        3 => tag("badge accent", "all"),
        _ => tag("badge", held.join(", ")),
    }
}

fn row(title: String, cells: Vec<AnyView>) -> AnyView {
    view! { <tr><th scope="row">{title}</th>{cells.into_iter().map(|cell| view! { <td>{cell}</td> }).collect_view()}</tr> }.into_any()
}

pub fn predefined(console: Console, data: Signal<Arc<Data>>) -> AnyView {
    let (router, roles) = (console.router, data.get_untracked().roles.clone());
    let shown = || roles.predefined().filter(|(_, rights)| !rights.is_cancelled());
    let columns = [column("Object")]
        .into_iter()
        .chain(shown().map(|(name, _)| view! { <th scope="col">{name.to_owned()}</th> }.into_any()));
    let mut rows: Vec<_> = roles
        .catalog()
        .objects()
        .map(|(object, three)| row(object.into(), shown().map(|(_, rights)| operations(rights, three)).collect()))
        .collect();
    if console.can(Right::ADMINISTRATION_WRITE) {
        let copy = |name: &str| {
            view! { <a href=router.href(&format!("/new-role?from={name}")) aria-label=format!("Copy {name}")>"Copy"</a> }.into_any()
        };
        rows.push(row("As a new role".into(), shown().map(|(name, _)| copy(name)).collect()));
    }
    vec![
        heading(
            "Predefined roles",
            "These cannot be changed. One more, no_rights, cancels everything else in a list.",
            link("button", router.href("/roles"), "Custom roles"),
        ),
        group("card flush predefined", vec![table_with("Predefined roles", columns.collect(), rows.into_any())]),
    ]
    .into_any()
}
