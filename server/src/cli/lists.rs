//! Permission lists on the command line, and what may surprise whoever typed one.

use rolecall_model::{Problem, Roles, nearest, same_name, split_list};

use super::terminal::warn;
use crate::users_file::shown;

/// The items of lists that are separated by spaces or commas.
pub(super) fn items(lists: &[String]) -> Vec<String> {
    lists.iter().flat_map(|list| split_list(list)).map(String::from).collect()
}

/// Warns of each item that grants nothing.
pub(super) fn warn_of_unknown(roles: &Roles, items: &[String]) {
    for item in items {
        let reason = match roles.problem(item) {
            Some(Problem::Unknown(Some(nearest))) => format!("it is unknown; did you mean {nearest:?}?"),
            Some(Problem::Unknown(None)) => "it is unknown, neither a role nor a right".into(),
            Some(Problem::Rejected(reason)) => reason,
            None => continue,
        };
        warn(&format!("{:?} grants nothing: {reason}", shown(roles, item)));
    }
}

/// Warns of each `revoked` item that `holder` never listed, or whose rights they still have. The lists are theirs
/// before and after.
pub(super) fn warn_of_revoked(roles: &Roles, holder: &str, revoked: &[String], (before, after): (&[&str], &[&str])) {
    for item in revoked {
        let rights = roles.resolve([item]);
        let chain = rights.iter().next().and_then(|right| roles.chain(after, right));
        if let Some(chain) = chain.filter(|_| roles.resolve(after).covers(&rights)) {
            warn(&format!("{holder} still has all that {item} grants, through {}", chain.join(" → ")));
        } else if !before.iter().any(|listed| same_name(listed, item)) {
            let meant = nearest(item, before.iter().map(|listed| shown(roles, listed)));
            let hint = meant.map(|meant| format!("; did you mean {meant:?}?")).unwrap_or_default();
            warn(&format!("the list of {holder} does not have {:?}{hint}", shown(roles, item)));
        }
    }
}
