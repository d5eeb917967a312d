//! A page of users as a table.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::Member;

use super::selection::{Selection, TickAll, TickOne};
use crate::console::parts::{Identity, QuickActions, UserBadges};
use crate::console::state::{Task, use_console, use_directory};
use crate::console::ui::{Actions, Ago, Button, Chips, Look, Table, page_of};
use crate::listings::users::{Column, Order};

#[component]
pub(super) fn UserTable(found: Memo<Vec<Arc<Member>>>, selection: Selection, task: Task) -> impl IntoView {
    let console = use_console();
    let may_change = move || console.can_change();
    let head = move || {
        view! {
            <Show when=may_change><td class="tick"><TickAll selection /></td></Show>
            {Column::ALL.into_iter().map(|column| view! { <SortingColumn column /> }).collect_view()}
            <Show when=may_change><th scope="col" class="action">"Action"</th></Show>
        }
    };
    let rows = move || {
        let (page, may_change) = (page_of(console.router, &found.read()).to_vec(), may_change());
        page.into_iter().map(|user| view! { <UserRow user selection task may_change /> }).collect_view()
    };
    view! { <Table name="Users" head>{rows}</Table> }
}

#[component]
fn SortingColumn(column: Column) -> impl IntoView {
    let router = use_console().router;
    let order = Memo::new(move |_| Order::parse(&router.query("sort")));
    let direction = move || match order.get() {
        order if order.column != column => None,
        Order { is_descending: true, .. } => Some("descending"),
        Order { is_descending: false, .. } => Some("ascending"),
    };
    let on_press = move || router.set_query("sort", &order.get_untracked().after_click(column));
    view! { <th scope="col" aria-sort=direction><Button look=Look::Sort on_press>{column.title()}</Button></th> }
}

#[component]
fn UserRow(user: Arc<Member>, selection: Selection, task: Task, may_change: bool) -> impl IntoView {
    let directory = use_directory().get_untracked();
    let names = directory.profile(&user).lists(&directory.roles).into_iter().map(String::from).collect();
    let tick = may_change.then(|| view! { <td class="tick"><TickOne selection login=user.login.clone() /></td> });
    let actions = may_change.then(|| user.clone()).map(|user| {
        view! { <td class="action"><Actions at_end=true><QuickActions user task in_a_row=true /></Actions></td> }
    });
    view! {
        <tr>
            {tick}
            <td><Identity login=&user.login name=user.info.name.clone() /></td>
            <td data-label="Rights"><Chips names most=4 /></td>
            <td data-label="Previous login"><Ago at=user.last_login /></td>
            <td data-label="Status"><UserBadges user=user.clone() /></td>
            {actions}
        </tr>
    }
}
