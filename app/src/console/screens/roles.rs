//! The table of custom roles.

use leptos::prelude::*;
use rolecall_model::Right;

use crate::console::parts::SearchField;
use crate::console::state::{use_console, use_directory};
use crate::console::ui::{Badge, ButtonLink, Chips, Empty, Heading, ListCard, Look, Pager, Table, Tone, page_of};
use crate::listings::holders::direct_counts;
use crate::listings::search::Search;
use crate::words::count;

#[component]
pub(crate) fn CustomRoles() -> impl IntoView {
    let (console, directory) = (use_console(), use_directory());
    let router = console.router;
    let holders = Memo::new(move |_| direct_counts(&directory.get()));
    let list = move || {
        let (roles, search) = (directory.get().roles.clone(), Search::new(&router.query("search")));
        let matching = roles
            .definitions()
            .iter()
            .enumerate()
            .filter(|(_, role)| search.finds([&role.name].into_iter().chain(&role.permissions)));
        let found: Vec<usize> = matching.map(|(position, _)| position).collect();
        let row = |&position: &usize| {
            view! {
                <RoleRow position holders=holders.read().get(position).copied().unwrap_or(0) />
            }
        };
        let rows = page_of(router, &found).iter().map(row).collect_view();
        match found.len() {
            0 if roles.definitions().is_empty() => view! {
                <Empty>
                    "There is no custom role yet. A role gives a name to a set of rights, so that many users can "
                    "share it."
                </Empty>
            }
            .into_any(),
            0 => view! { <Empty>"No role matches."</Empty> }.into_any(),
            total => view! {
                <Table name="Custom roles" columns=&["Role", "Includes", "Grants", "Listed by"]>{rows}</Table>
                <Pager total noun="role" />
            }
            .into_any(),
        }
    };
    view! {
        <Heading title="Roles" subtitle=|| "Named sets of rights and other roles">
            <ButtonLink href=router.href("/predefined-roles")>"Predefined roles"</ButtonLink>
            <Show when=move || console.can(Right::ADMINISTRATION_WRITE)>
                <ButtonLink look=Look::Primary href=router.href("/new-role")>"New role"</ButtonLink>
            </Show>
        </Heading>
        <ListCard>
            <div class="toolbar"><SearchField /></div>
            {list}
        </ListCard>
    }
}

#[component]
fn RoleRow(position: usize, holders: usize) -> impl IntoView {
    let (router, roles) = (use_console().router, use_directory().get_untracked().roles.clone());
    let (role, rejection) = (roles.definitions()[position].clone(), roles.describe_rejection(position));
    let (tone, text) = match roles.resolve([&role.name]) {
        _ if rejection.is_some() => (Tone::Danger, "Rejected".into()),
        rights if rights.is_administrator() => (Tone::Accent, "Everything".into()),
        rights if rights.is_cancelled() => (Tone::Danger, "Cancels everything".into()),
        rights => (Tone::Plain, count(rights.len(), "right")),
    };
    let href = (!role.name.is_empty()).then(|| router.role_href(&role.name));
    let name = if href.is_some() { role.name } else { "No name".into() };
    view! {
        <tr>
            <td class="title"><a href=href>{name}</a></td>
            <td data-label="Includes"><Chips names=role.permissions most=6 /></td>
            <td data-label="Grants">
                <div class="identity">
                    <Badge tone text />
                    {rejection.map(|reason| view! { <span class="hint">{reason}</span> })}
                </div>
            </td>
            <td data-label="Listed by">{count(holders, "user")}</td>
        </tr>
    }
}
