//! The access review as CSV.

use rolecall_model::Roles;

use crate::clock::rfc3339;
use crate::config::ROOT_PROVIDER;
use crate::directory::Holder;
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

/// Makes a spreadsheet take a cell for text. Some split at `;` whatever the file says, and some trim a cell
/// first, so a formula sign is defused wherever a cell could start.
fn inert(cell: &str) -> String {
    let mut safe = String::with_capacity(cell.len());
    let mut may_start_cell = true;
    for c in cell.chars().map(|c| if c.is_control() { ' ' } else { c }) {
        if may_start_cell && matches!(c, '=' | '+' | '-' | '@' | '＝' | '＋' | '－' | '＠') {
            let blanks = safe.len() - safe.trim_end().len();
            safe.insert(safe.len() - blanks, '\'');
        }
        may_start_cell = c == ';' || (may_start_cell && (c.is_whitespace() || c == '"'));
        safe.push(c);
    }
    safe
}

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
        yes(account.is_some_and(|account| account.totp.is_some())),
        total.tenants.to_string(),
        shown_list(roles, holder.profile.lists(roles)).join(", "),
        yes(total.rights.is_administrator()),
    ];
    cells.extend(roles.catalog().rights().map(|right| yes(total.rights.allows(right))));
    cells.push(ways_in(roles, holder));
    cells
}

/// One row for each holder, and one column for each right.
pub(super) fn review_table<'a>(roles: &Roles, holders: impl Iterator<Item = Holder<'a>>) -> csv::Result<Vec<u8>> {
    let mut table = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::from("\u{feff}"));
    let rights = roles.catalog().rights().map(|right| roles.catalog().name(right));
    let headings = HEADINGS.map(String::from).into_iter().chain(rights).chain(["ways in".into()]).collect();
    for cells in [headings].into_iter().chain(holders.map(|holder| row(roles, &holder))) {
        table.write_record(cells.iter().map(|cell| inert(cell)))?;
    }
    table.into_inner().map_err(|error| error.into_error().into())
}
