//! Rolecall's own API: whatever Rudder's lacks. The console uses nothing else.

mod account;
mod changes;
mod records;
mod review;
mod review_table;
mod users;

use super::Routes;

pub(super) fn routes() -> Routes {
    Routes::new()
        .merge(account::routes())
        .merge(changes::routes())
        .merge(records::routes())
        .merge(review::routes())
        .merge(users::routes())
}
