//! Making the accounts follow the users file, whoever changed it.
//!
//! A change that names a user has dealt with their account already. What is left here is read from the two files
//! alone, and may be an accident.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rolecall_model::wire::Status;
use rolecall_model::{Policy, Standing};

use super::working_copy::{Closing, WorkingCopy};
use crate::store::Digest;
use crate::users_file::{StoredHash, UsersFile};

/// Logins that are in the file but ignored. They are not deleted: that would turn a disabled user active again
/// once the conflict is mended.
fn conflicted(policy: &Policy) -> HashSet<&str> {
    policy.standings().filter(|(_, standing)| *standing == Standing::CaseConflict).map(|(login, _)| login).collect()
}

/// Whether `file` has an entry in force that is spelt exactly `login`.
fn declares(file: &UsersFile, login: &str) -> bool {
    file.user(login).is_some_and(|entry| entry.name() == login)
}

fn password<'a>(file: &'a UsersFile, login: &str) -> &'a str {
    file.user(login).map_or("", |entry| entry.password())
}

/// Creates, revives and deletes accounts, and ends the sessions that a new password makes void.
pub(super) fn follow_file(copy: &mut WorkingCopy) {
    let (before, after) = (copy.before.file.clone(), copy.after.file.clone());
    if Arc::ptr_eq(&before, &after) {
        return;
    }
    let mut pairs = before.policy.pair_with(&after.policy);
    pairs.retain(|&(_, old, new)| {
        !old.zip(new).is_some_and(|(old, new)| before.document.user(old).is_written_like(after.document.user(new)))
    });
    let (was_ignored, is_ignored) = (conflicted(&before.policy), conflicted(&after.policy));
    let arriving = pairs.iter().filter(|pair| pair.1.is_none() && !was_ignored.contains(pair.0));
    let arriving: Vec<&str> = arriving.map(|pair| pair.0).collect();
    let leaving = pairs.iter().filter(|pair| pair.2.is_none()).map(|pair| pair.0).chain(was_ignored.iter().copied());
    let leaving: Vec<&str> = leaving.filter(|login| !is_ignored.contains(login) && !declares(&after, login)).collect();

    if !after.policy.is_case_sensitive() {
        arriving.iter().for_each(|login| respell(copy, login));
    }
    let gone = drop_out(copy, &leaving);
    welcome(copy, &arriving, gone);
    for &(login, _, new) in &pairs {
        if is_ignored.contains(login) {
            copy.close(login, Closing { cause: "ignored in the users file", spares_actor: false });
        } else if new.is_some() {
            copy.admit(login, "added to the users file");
            let old = before.user(copy.origins.get(login).map_or(login, String::as_str));
            if old.is_some_and(|old| !copy.is_same_password(login, old.password(), password(&after, login))) {
                copy.close(login, Closing { cause: "password changed", spares_actor: true });
            }
        }
        copy.mark_edited(login);
    }
    if before.policy.is_case_sensitive() && !after.policy.is_case_sensitive() {
        after.policy.users().for_each(|(_, login, _)| absorb_spellings(copy, login));
    }
}

/// Where logins ignore case, a new spelling is the same user, whether they were declared, known to a provider or
/// deleted.
fn respell(copy: &mut WorkingCopy, login: &str) {
    if copy.is_present(login) {
        return absorb_spellings(copy, login);
    }
    let was_declared = |other: &String| declares(&copy.before.file, other);
    if let Some(other) = copy.present_spellings(login).into_iter().max_by_key(was_declared) {
        copy.rename(&other, login);
        return absorb_spellings(copy, login);
    }
    let departed = copy.after.spellings(login).filter(|dossier| dossier.details.departure.is_some());
    let latest = departed.max_by_key(|dossier| dossier.account.edited).map(|dossier| dossier.account.login.clone());
    if let Some(other) = latest.filter(|other| other != login) {
        copy.carry_over(&other, login);
        copy.update_with_details(&other, |_, details| details.departure = None);
    }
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
fn drop_out<'a>(copy: &mut WorkingCopy, leaving: &[&'a str]) -> HashSet<&'a str> {
    let gone: HashSet<&str> = leaving.iter().copied().filter(|login| copy.is_present(login)).collect();
    for login in leaving.iter().filter(|login| gone.contains(*login)) {
        for spelling in copy.present_spellings(login).into_iter().chain([login.to_string()]) {
            if spelling == *login || copy.after.file.policy.declaration(&spelling).is_none() {
                copy.drop_out(&spelling);
            }
        }
    }
    gone
}

/// Tells who among new entries is back, and who has only been renamed.
fn welcome(copy: &mut WorkingCopy, arriving: &[&str], mut gone: HashSet<&str>) {
    let file = copy.after.file.clone();
    let mut by_hash: HashMap<Digest, Vec<&str>> = HashMap::default();
    for &login in arriving {
        let (password, departure) = (password(&file, login), copy.departure(login));
        let alias =
            departure.and_then(|departure| departure.renamed_to.as_deref()).and_then(|alias| gone.get(alias).copied());
        let is_alias = |alias: &&str| copy.departure(alias).is_some_and(|departure| departure.fits(password));
        if let Some(alias) = alias.filter(is_alias) {
            gone.remove(alias);
            copy.take_over(login, alias);
        } else if departure.is_some_and(|departure| departure.fits(password)) {
            copy.readmit(login, "back in the users file");
        } else if !gone.is_empty() && StoredHash::of(password).is_hash() {
            by_hash.entry(Digest::of(password)).or_default().push(login);
        }
    }

    let mut gone_by_hash: HashMap<Digest, Vec<&str>> = HashMap::default();
    for login in gone {
        let hashes = copy.departure(login).into_iter().flat_map(|departure| &departure.passwords);
        hashes.for_each(|&hash| gone_by_hash.entry(hash).or_default().push(login));
    }
    for (hash, comers) in by_hash {
        match (&comers[..], gone_by_hash.get(&hash).map(Vec::as_slice)) {
            (_, None) => {}
            ([new], Some([old])) => copy.take_over(new, old),
            // Nobody can tell which is which, but each of them is one of those who went.
            (_, Some(goers)) if goers.iter().all(|old| copy.departure(old).is_some_and(|left| left.was_disabled)) => {
                for new in comers {
                    copy.admit(new, "added to the users file");
                    copy.set_status(new, Status::Disabled, "has the password of disabled users who left the file");
                }
            }
            _ => {}
        }
    }
}
