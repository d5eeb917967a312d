//! Making the accounts follow the users file, whoever changed it.
//!
//! A change that names a user has dealt with their account already. What is left here is read from the two files
//! alone, and may be an accident.

use std::sync::Arc;

use foldhash::HashSet;
use rolecall_model::wire::Status;
use rolecall_model::{Policy, Standing};

use super::recognition::recognise;
use super::working_copy::{Closing, WorkingCopy};
use crate::store::{Departure, Rename};
use crate::users_file::UsersFile;

/// Logins that are in the file but ignored. They are not deleted: that would turn a disabled user active again
/// once the conflict is mended.
fn conflicted(policy: &Policy) -> HashSet<&str> {
    policy.standings().filter(|(_, standing)| *standing == Standing::CaseConflict).map(|(login, _)| login).collect()
}

/// Whether `file` has an entry in force that is spelt exactly `login`.
fn declares(file: &UsersFile, login: &str) -> bool {
    file.user(login).is_some_and(|entry| entry.name() == login)
}

/// Creates, revives and deletes accounts, and ends the sessions that a new password makes void. Returns the renames
/// that it recognised.
pub(super) fn follow_file(copy: &mut WorkingCopy) -> Vec<Rename> {
    let (before, after) = (copy.before.file.clone(), copy.after.file.clone());
    if Arc::ptr_eq(&before, &after) {
        return Vec::new();
    }
    copy.after.recorded = after.clone();
    let mut pairs = before.policy.pair_with(&after.policy);
    pairs.retain(|&(_, old, new)| {
        !old.zip(new).is_some_and(|(old, new)| before.document.user(old).is_written_like(after.document.user(new)))
    });
    let (was_ignored, is_ignored) = (conflicted(&before.policy), conflicted(&after.policy));
    let in_force_anew = pairs.iter().filter(|pair| pair.1.is_none()).map(|pair| pair.0);
    let arriving: Vec<&str> =
        in_force_anew.filter(|login| !(was_ignored.contains(login) && copy.is_present(login))).collect();
    let leaving = pairs.iter().filter(|pair| pair.2.is_none()).map(|pair| pair.0).chain(was_ignored.iter().copied());
    let stays = |login: &str| is_ignored.contains(login) || declares(&after, login) || copy.undeclared.contains(login);
    let leaving: Vec<&str> = leaving.filter(|login| !stays(login)).collect();

    let mut renames = Vec::new();
    if !after.policy.is_case_sensitive() {
        renames.extend(arriving.iter().filter_map(|login| respell(copy, login)));
    }
    let gone = drop_out(copy, &leaving);
    renames.extend(recognise(copy, &arriving, &gone));
    for &(login, _, new) in &pairs {
        if is_ignored.contains(login) {
            copy.close(login, Closing { cause: "ignored in the users file", spares_actor: false });
        } else if new.is_some() || copy.undeclared.contains(login) {
            copy.admit(login, "added to the users file");
            let old = before.user(copy.origin_of(login)).map(|old| old.password());
            if let Some(old) = old.filter(|old| !copy.is_same_password(login, old, after.password_of(login))) {
                copy.note_former_password(login, old);
                copy.close(login, Closing { cause: "password changed", spares_actor: true });
            }
        }
        copy.mark_edited(login);
    }
    if before.policy.is_case_sensitive() && !after.policy.is_case_sensitive() {
        after.policy.users().for_each(|(_, login, _)| absorb_spellings(copy, login));
    }
    renames
}

/// Where logins ignore case, a new spelling is the same user, whether they were declared, known to a provider or
/// deleted. Returns the rename, if it is one within the file.
fn respell(copy: &mut WorkingCopy, login: &str) -> Option<Rename> {
    if copy.is_present(login) {
        absorb_spellings(copy, login);
        return None;
    }
    let was_declared = |other: &String| declares(&copy.before.file, other);
    if let Some(other) = copy.present_spellings(login).into_iter().max_by_key(was_declared) {
        copy.rename(&other, login);
        absorb_spellings(copy, login);
        return declares(&copy.before.file, &other).then(|| Rename::User(other, login.into()));
    }
    let departed = copy.after.spellings(login).filter(|dossier| dossier.account.status == Status::Deleted);
    let latest = departed.max_by_key(|dossier| dossier.account.edited).map(|dossier| dossier.account.login.clone());
    if let Some(other) = latest.filter(|other| other != login) {
        copy.carry_over(&other, login);
        copy.update_with_details(&other, |_, details| {
            details.departure = Some(Departure { is_deliberate: true, ..Departure::default() }.into());
        });
    }
    None
}

/// Two accounts have become one login. The declared one takes the restrictions of both, and nothing that the other
/// had open lives on.
fn absorb_spellings(copy: &mut WorkingCopy, login: &str) {
    for other in copy.present_spellings(login).into_iter().filter(|other| other != login) {
        copy.restrict_like(login, &other);
        let provider = copy.after.account(&other).map(|account| account.provider.as_str());
        if copy.after.person(login).zip(provider).is_some_and(|(person, provider)| person.is_open_to(provider)) {
            copy.bind_like(login, &other);
        }
        copy.drop_out(&other);
    }
}

/// Deletes the accounts of entries that have left. Returns the logins of those that were still there.
fn drop_out<'a>(copy: &mut WorkingCopy, leaving: &[&'a str]) -> Vec<&'a str> {
    let gone: Vec<&str> = leaving.iter().copied().filter(|login| copy.is_present(login)).collect();
    for login in &gone {
        for spelling in copy.present_spellings(login).into_iter().chain([login.to_string()]) {
            if spelling == *login || copy.after.file.policy.declaration(&spelling).is_none() {
                copy.drop_out(&spelling);
            }
        }
    }
    gone
}
