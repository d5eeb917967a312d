//! The difference that a write makes, read from the snapshots before and after it: for the guards, the impact,
//! the audit log and the history. Changes and edits made on disk go through the same comparison.

use std::collections::BTreeSet;
use std::sync::Arc;

use rolecall_model::wire::ImpactReport;
use rolecall_model::{Delta, Impact, Rights, Tenants};

use super::working_copy::WorkingCopy;
use crate::directory::state::{Person, Snapshot, Via};

pub(super) const RENAMED_FROM: &str = "renamed from ";

/// What happens to one user.
pub(super) struct UserDifference {
    pub(super) login: String,
    /// The login before.
    pub(super) origin: String,
    /// The audit action. `None` when only a role reaches the user.
    pub(super) action: Option<&'static str>,
    pub(super) details: Vec<String>,
    /// Before and after: the rights in force, and those of the file alone, which a fallback password opens.
    pub(super) rights: [(Rights, Rights); 2],
    /// What the user can do that they could not, and the reverse. Disabling loses everything.
    pub(super) delta: Delta,
    pub(super) opens: bool,
}

pub(crate) struct Difference {
    pub(super) users: Vec<UserDifference>,
    pub(super) is_first_load: bool,
}

pub(super) fn joined<'a>(list: impl IntoIterator<Item = &'a str>) -> String {
    Some(list.into_iter().collect::<Vec<_>>().join(", "))
        .filter(|list| !list.is_empty())
        .unwrap_or_else(|| "none".into())
}

fn compare(login: &str, old: Option<Person<'_>>, new: Option<Person<'_>>) -> Option<UserDifference> {
    let mut details = Vec::new();
    let mut opens = false;
    let action = match (old, new) {
        (None, None) => return None,
        (Some(_), None) => Some("user.delete"),
        (None, Some(new)) => {
            details.push(format!("permissions: {}", joined(new.file_list())));
            opens = true;
            Some("user.create")
        }
        (Some(old), Some(new)) => {
            let (was, is) = (old.account, new.account);
            let mut note = |differs: bool, is_way_in: bool, detail: &dyn Fn() -> String| {
                opens |= differs && is_way_in;
                details.extend(differs.then(detail));
            };
            let tenants = |person: Person<'_>| -> Tenants { person.tenants_with(None) };
            note(was.login != is.login, true, &|| format!("{RENAMED_FROM}{}", was.login));
            note(old.entry().is_none() && new.entry().is_some(), true, &|| "added to the users file".into());
            note(!old.file_list().eq(new.file_list()), false, &|| {
                format!("permissions: {} → {}", joined(old.file_list()), joined(new.file_list()))
            });
            note(tenants(old) != tenants(new), true, &|| format!("tenants: {} → {}", tenants(old), tenants(new)));
            note(old.password() != new.password(), true, &|| {
                format!("password {}", if new.password().is_empty() { "removed" } else { "changed" })
            });
            note((&was.provider, &was.subject) != (&is.provider, &is.subject), true, &|| {
                format!("provider: {} → {}", was.provider, is.provider)
            });
            note(was.totp.is_some() && is.totp.is_none(), true, &|| "second factor reset".into());
            note(was.info != is.info, false, &|| "personal information changed".into());
            opens |= !old.is_active() && new.is_active();
            match (old.is_active(), new.is_active()) {
                (true, false) => Some("user.disable"),
                (false, true) => Some("user.enable"),
                _ => (!details.is_empty()).then_some("user.update"),
            }
        }
    };
    let both =
        |rights: fn(Person<'_>) -> Rights| (old.map(rights).unwrap_or_default(), new.map(rights).unwrap_or_default());
    let rights = [both(|person| person.rights()), both(|person| person.file_rights())];
    let none = Rights::default();
    let delta = match action {
        Some("user.disable") => Delta::between(&rights[0].0, &none),
        Some("user.enable") => Delta::between(&none, &rights[0].1),
        _ => Delta::between(&rights[0].0, &rights[0].1),
    };
    let origin = old.map_or(login, Person::login).to_owned();
    Some(UserDifference { login: login.into(), origin, action, details, rights, delta, opens })
}

pub(crate) fn roles_differ(copy: &WorkingCopy) -> bool {
    !Arc::ptr_eq(copy.before.file.roles(), copy.after.file.roles())
}

impl Difference {
    /// Compares the two snapshots of a working copy whose accounts are aligned.
    pub(crate) fn of(copy: &WorkingCopy) -> Self {
        let (before, after) = (&*copy.before, &copy.after);
        let is_first_load = before.state.revision == 0 && copy.actor.via == Via::File;
        let renamed_away: BTreeSet<&str> = copy.origins.values().map(String::as_str).collect();
        let difference = |login: &str| {
            let origin = copy
                .origins
                .get(login)
                .map(String::as_str)
                .or(Some(login).filter(|login| !renamed_away.contains(login)));
            compare(login, origin.and_then(|origin| before.person(origin)), after.person(login))
        };
        let mut users: Vec<_> =
            copy.touched.iter().filter(|_| !is_first_load).filter_map(|login| difference(login)).collect();
        // A user who was deleted, and whose login another then took.
        let replaced = copy.origins.keys().filter(|login| !renamed_away.contains(login.as_str()));
        users.extend(replaced.filter_map(|login| compare(login, before.person(login), None)));
        if roles_differ(copy) && !is_first_load {
            let rights = |snapshot: &Snapshot, login: &str| {
                snapshot.person(login).map(|person| (person.rights(), person.file_rights()))
            };
            let others =
                after.accounts().map(|account| account.login.as_str()).filter(|login| !copy.touched.contains(*login));
            users.extend(others.filter(|login| rights(before, login) != rights(after, login)).filter_map(difference));
            users.sort_unstable_by(|a, b| a.login.cmp(&b.login));
        }
        Self { users, is_first_load }
    }

    pub(super) fn impact(&self) -> Impact<'_> {
        self.users.iter().map(|user| (user.login.as_str(), user.delta.clone())).collect()
    }

    pub(crate) fn report(&self, copy: &WorkingCopy) -> ImpactReport {
        self.impact().report(copy.after.roles().catalog())
    }

    /// The logins, as they were before, of everybody whom the write reaches.
    pub(crate) fn reached(&self) -> impl Iterator<Item = &str> {
        self.users.iter().map(|user| user.origin.as_str())
    }
}
