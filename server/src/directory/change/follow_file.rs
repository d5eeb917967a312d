//! Making the accounts follow the users file, whoever changed it.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rolecall_model::wire::Status;
use rolecall_model::{Policy, Standing, fold_case};

use super::working_copy::{Closing, WorkingCopy};

/// Logins that are in the file but ignored. They are not deleted: that would turn a disabled user active again
/// once the conflict is mended.
fn conflicted(policy: &Policy) -> HashSet<&str> {
    policy.standings().filter(|(_, standing)| *standing == Standing::CaseConflict).map(|(login, _)| login).collect()
}

/// Creates, revives and deletes accounts, and ends the sessions that a new password makes void.
pub(crate) fn follow_file(copy: &mut WorkingCopy) {
    let (before, after) = (copy.before.file.clone(), copy.after.file.clone());
    if Arc::ptr_eq(&before, &after) {
        return;
    }
    let mut pairs = before.policy.pair_with(&after.policy);
    pairs.retain(|&(_, old, new)| {
        !old.zip(new).is_some_and(|(old, new)| before.document.user(old).is_written_like(after.document.user(new)))
    });

    // Where logins ignore case, a new spelling is the same user.
    if !after.policy.is_case_sensitive() {
        let is_present =
            |login: &str| copy.after.account(login).is_some_and(|account| account.status != Status::Deleted);
        let gone: HashMap<_, &str> = pairs
            .iter()
            .filter(|pair| pair.2.is_none() && is_present(pair.0))
            .map(|pair| (fold_case(pair.0), pair.0))
            .collect();
        let arrived = pairs.iter().filter(|pair| pair.1.is_none() && !is_present(pair.0));
        let respelt: Vec<_> = arrived.filter_map(|pair| Some((*gone.get(&fold_case(pair.0))?, pair.0))).collect();
        respelt.into_iter().for_each(|(old, new)| copy.rename(old, new));
    }

    let ignored = conflicted(&after.policy);
    let end_sessions = |cause, spares_actor| Closing { cause, tokens_too: false, spares_actor };
    for &(login, _, new) in &pairs {
        match new {
            Some(position) => {
                copy.admit(login, "added to the users file");
                let old = before.user(copy.origins.get(login).map_or(login, String::as_str));
                if old.is_some_and(|old| {
                    !copy.is_same_password(login, old.password(), after.document.user(position).password())
                }) {
                    copy.close(login, end_sessions("password changed", true));
                }
            }
            None if ignored.contains(login) => copy.close(login, end_sessions("ignored in the users file", false)),
            None => copy.set_status(login, Status::Deleted, "removed from the users file"),
        }
        copy.mark_edited(login);
    }
    for login in conflicted(&before.policy).difference(&ignored) {
        if after.user(login).is_none_or(|entry| entry.name() != *login) {
            copy.set_status(login, Status::Deleted, "removed from the users file");
        }
    }
}
