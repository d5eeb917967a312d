//! The predefined roles, side by side.

use leptos::prelude::*;
use rolecall_model::{Operation, Right, Rights};

use crate::console::state::{use_console, use_directory};
use crate::console::ui::{Badge, ButtonLink, Heading, ListCard, Table, Tone};

#[component]
pub(crate) fn PredefinedRoles() -> impl IntoView {
    let (console, roles) = (use_console(), use_directory().get_untracked().roles.clone());
    let router = console.router;
    let shown = || roles.predefined().filter(|(_, rights)| !rights.is_cancelled());
    let names: Vec<String> = shown().map(|(name, _)| name.into()).collect();
    let row = |(object, three): (&str, [Right; 3])| {
        let cells = shown().map(|(role, rights)| view! { <Operations role rights=rights.clone() three /> });
        view! { <tr><th scope="row">{object.to_owned()}</th> {cells.collect_view()}</tr> }
    };
    let rows = roles.catalog().objects().map(row).collect_view();
    let copy = |name: &String| {
        let href = router.href(&format!("/new-role?from={name}"));
        view! { <td data-label=name.clone()><a href=href aria-label=format!("Copy {name}")>"Copy"</a></td> }
    };
    let copies = console.can(Right::ADMINISTRATION_WRITE).then(|| {
        view! { <tr><th scope="row">"As a new role"</th> {names.iter().map(copy).collect_view()}</tr> }
    });
    let head = move || names.iter().map(|name| view! { <th scope="col">{name.clone()}</th> }).collect_view();
    view! {
        <Heading
            title="Predefined roles"
            subtitle=|| "These cannot be changed. One more, no_rights, cancels everything else in a list."
        >
            <ButtonLink href=router.href("/roles")>"Custom roles"</ButtonLink>
        </Heading>
        <ListCard>
            <div class="predefined">
                <Table name="Predefined roles" columns=&["Object"] head>{rows} {copies}</Table>
            </div>
        </ListCard>
    }
}

/// Which of the `three` rights on an object a role has.
#[component]
fn Operations(#[prop(into)] role: String, rights: Rights, three: [Right; 3]) -> impl IntoView {
    let held = Operation::ALL.into_iter().zip(three).filter(|&(_, right)| rights.allows(right));
    let held: Vec<&str> = held.map(|(operation, _)| operation.name()).collect();
    let (tone, text) = match held.len() {
        0 => (Tone::Faint, "·".into()),
        3 => (Tone::Accent, "all".into()),
        _ => (Tone::Plain, held.join(", ")),
    };
    view! { <td data-label=role class:lesser=held.is_empty()><Badge tone text /></td> }
}
