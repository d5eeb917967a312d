//! The access review as CSV.

use rolecall_model::Roles;
use rolecall_model::wire::Millis;

use crate::clock::rfc3339;
use crate::config::ROOT_PROVIDER;
use crate::directory::{Holder, Person, Snapshot};
use crate::spreadsheet;
use crate::users_file::shown_list;

const HEADINGS: [&str; 10] = [
    "login",
    "name",
    "email",
    "status",
    "provider",
    "last sign-in",
    "second factor",
    "tenants",
    "permissions",
    "administrator",
];

fn yes(holds: bool) -> String {
    if holds { "yes" } else { "no" }.into()
}

/// What each way in opens, if they differ.
fn ways_in(roles: &Roles, holder: &Holder<'_>) -> String {
    let ways = holder.reach.ways().iter().filter(|_| holder.reach.is_uneven()).map(|(way, access)| {
        let rights = roles.catalog().short_names(&access.rights).join(" ");
        format!("{way}: {} (tenants: {})", if rights.is_empty() { "nothing" } else { &rights }, access.tenants)
    });
    ways.collect::<Vec<_>>().join(" | ")
}

fn row(roles: &Roles, holder: &Holder<'_>) -> Vec<String> {
    let (account, total) = (holder.person.map(|person| person.account), holder.reach.total());
    let info = account.map(|account| account.info.clone()).unwrap_or_default();
    let mut cells = vec![
        holder.login.into(),
        info.name.unwrap_or_default(),
        info.email.unwrap_or_default(),
        holder.status.name().into(),
        account.map_or(ROOT_PROVIDER, |account| &account.provider).into(),
        account.and_then(|account| account.last_login).map(rfc3339).unwrap_or_default(),
        yes(holder.person.is_some_and(Person::has_second_factor)),
        total.tenants.to_string(),
        shown_list(roles, holder.profile.lists(roles)).join(", "),
        yes(total.rights.is_administrator()),
    ];
    cells.extend(roles.catalog().rights().map(|right| yes(total.rights.allows(right))));
    cells.push(ways_in(roles, holder));
    cells
}

/// One row for each selected holder at the time `now`, and one column for each right.
pub(super) fn review_table(
    snapshot: &Snapshot,
    now: Millis,
    is_selected: impl Fn(&Holder<'_>) -> bool,
) -> std::io::Result<Vec<u8>> {
    let roles = snapshot.roles();
    let rights = roles.catalog().rights().map(|right| roles.catalog().name(right));
    let headings = HEADINGS.map(String::from).into_iter().chain(rights).chain(["ways in".into()]).collect();
    let rows = snapshot.survey_holders(now, |holder| is_selected(holder).then(|| row(roles, holder)));
    spreadsheet::table([headings].into_iter().chain(rows))
}
