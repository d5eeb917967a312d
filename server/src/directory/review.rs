//! The difference that a write makes, read from the snapshots before and after it: for the guards, the impact,
//! the audit log and the history. Changes and edits made on disk go through the same comparison.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rolecall_model::guards::{self, Administrators, Author, Effect, Violation};
use rolecall_model::wire::{AuditEntry, ImpactReport, Revision};
use rolecall_model::{Delta, Impact, Rights, RoleDefinition, Roles, Tenants};

use super::ledger::Ledger;
use super::state::{Person, Snapshot};
use crate::store::{self, Digest, NewRevision, Rename};
use crate::users_file::{StoredHash, UsersFile};

const RENAMED_FROM: &str = "renamed from ";

/// What happens to one user.
struct UserDifference {
    login: String,
    /// The login before.
    origin: String,
    /// The audit action. `None` when only a role reaches the user.
    action: Option<&'static str>,
    details: Vec<String>,
    /// Before and after: the rights in force, and those of the file alone, which a fallback password opens.
    rights: [(Rights, Rights); 2],
    /// What the user can do that they could not, and the reverse. Disabling loses everything.
    delta: Delta,
    opens: bool,
}

/// What happens to one custom role.
struct RoleDifference {
    name: String,
    action: &'static str,
    detail: String,
    before: Rights,
    after: Rights,
}

pub(super) struct Review {
    users: Vec<UserDifference>,
    is_first_load: bool,
}

fn joined<'a>(list: impl IntoIterator<Item = &'a str>) -> String {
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

fn compare_roles(before: &Roles, after: &Roles, renames: &[Rename]) -> Vec<RoleDifference> {
    fn by_name(roles: &Roles) -> BTreeMap<&str, &RoleDefinition> {
        roles.definitions().iter().rev().map(|role| (role.name.as_str(), role)).collect()
    }
    let list = |role: &RoleDefinition| joined(role.permissions.iter().map(String::as_str));
    let mut old_roles = by_name(before);
    let mut differences = Vec::new();
    for (name, new) in by_name(after) {
        let origin = renames.iter().rev().fold(name, |name, rename| match rename {
            Rename::Role(old, new) if new == name => old,
            _ => name,
        });
        let old = old_roles.remove(origin);
        let (action, detail) = match old {
            Some(old) if old == new => continue,
            Some(old) if old.name != name => {
                ("role.update", format!("{RENAMED_FROM}{}; permissions: {}", old.name, list(new)))
            }
            Some(old) => ("role.update", format!("permissions: {} → {}", list(old), list(new))),
            None => ("role.create", format!("permissions: {}", list(new))),
        };
        let before = before.resolve(old.map(|old| &old.name));
        differences.push(RoleDifference { name: name.into(), action, detail, before, after: after.resolve([name]) });
    }
    differences.extend(old_roles.into_keys().map(|name| RoleDifference {
        name: name.into(),
        action: "role.delete",
        detail: String::new(),
        before: before.resolve([name]),
        after: Rights::default(),
    }));
    differences
}

fn administrators(snapshot: &Snapshot) -> Administrators {
    let legacy_allowed = snapshot.file.document.allows_legacy_hashes();
    let has_external = snapshot.settings.has_external_provider();
    let mut count = Administrators::default();
    let people = snapshot.accounts().filter_map(|account| snapshot.person(&account.login));
    for person in people.filter(|person| person.is_active() && person.rights().is_administrator()) {
        count.active += 1;
        count.reachable += usize::from(has_external || StoredHash::of(person.password()).is_usable(legacy_allowed));
    }
    count
}

pub(super) fn roles_differ(ledger: &Ledger) -> bool {
    !Arc::ptr_eq(ledger.before.file.roles(), ledger.after.file.roles())
}

impl Review {
    /// Compares the two snapshots of a ledger whose accounts are aligned.
    pub(super) fn of(ledger: &Ledger) -> Self {
        let (before, after) = (&*ledger.before, &ledger.after);
        let is_first_load = before.state.revision == 0 && ledger.actor.via == super::Via::File;
        let renamed_away: BTreeSet<&str> = ledger.origins.values().map(String::as_str).collect();
        let difference = |login: &str| {
            let origin = ledger
                .origins
                .get(login)
                .map(String::as_str)
                .or(Some(login).filter(|login| !renamed_away.contains(login)));
            compare(login, origin.and_then(|origin| before.person(origin)), after.person(login))
        };
        let mut users: Vec<_> =
            ledger.touched.iter().filter(|_| !is_first_load).filter_map(|login| difference(login)).collect();
        // A user who was deleted, and whose login another then took.
        let replaced = ledger.origins.keys().filter(|login| !renamed_away.contains(login.as_str()));
        users.extend(replaced.filter_map(|login| compare(login, before.person(login), None)));
        if roles_differ(ledger) && !is_first_load {
            let rights = |snapshot: &Snapshot, login: &str| {
                snapshot.person(login).map(|person| (person.rights(), person.file_rights()))
            };
            let others =
                after.accounts().map(|account| account.login.as_str()).filter(|login| !ledger.touched.contains(*login));
            users.extend(others.filter(|login| rights(before, login) != rights(after, login)).filter_map(difference));
            users.sort_unstable_by(|a, b| a.login.cmp(&b.login));
        }
        Self { users, is_first_load }
    }

    fn impact(&self) -> Impact<'_> {
        self.users.iter().map(|user| (user.login.as_str(), user.delta.clone())).collect()
    }

    pub(super) fn report(&self, ledger: &Ledger) -> ImpactReport {
        self.impact().report(ledger.after.roles().catalog())
    }

    /// The logins, as they were before, of everybody whom the write reaches.
    pub(super) fn reached(&self) -> impl Iterator<Item = &str> {
        self.users.iter().map(|user| user.origin.as_str())
    }

    /// Applies the guards. `addressed` holds the logins that the change names.
    pub(super) fn check(
        &self,
        ledger: &Ledger,
        author: Option<Author<'_>>,
        addressed: &BTreeSet<String>,
    ) -> Result<(), Violation> {
        if let Some(author) = author {
            for user in &self.users {
                let addressed = addressed.contains(&user.login) || addressed.contains(&user.origin);
                for (before, after) in user.rights.clone() {
                    guards::check_effect(
                        author,
                        &Effect { login: &user.origin, before, after, addressed, opens: user.opens },
                    )?;
                }
            }
            // Providers and tokens refer to roles by name, so what counts is what each name comes to grant, whether or
            // not anybody holds it today, and whatever it was renamed from.
            let (before, after) = (ledger.before.roles(), ledger.after.roles());
            for RoleDefinition { name, .. } in
                before.definitions().iter().chain(after.definitions()).filter(|_| roles_differ(ledger))
            {
                let (before, after) = (before.resolve([name]), after.resolve([name]));
                guards::check_effect(author, &Effect { login: name, before, after, addressed: false, opens: false })?;
            }
        }
        let legacy = |snapshot: &Snapshot| snapshot.file.document.allows_legacy_hashes();
        if legacy(&ledger.before) != legacy(&ledger.after)
            || self.users.iter().any(|user| user.rights[0].0.is_administrator())
        {
            guards::check_administrators(administrators(&ledger.before), administrators(&ledger.after))?;
        }
        Ok(())
    }

    /// Writes the audit entries, and a revision if the file differs. `title` replaces the revision's own summary.
    pub(super) fn record(&self, ledger: &mut Ledger, renames: Vec<Rename>, title: Option<String>) {
        let (before, after) = (ledger.before.file.clone(), ledger.after.file.clone());
        let catalog = after.roles().catalog();
        let first_entry = ledger.batch.audit.len();
        let holders = || after.policy.users().filter(|(_, _, rights)| !rights.is_empty()).count();
        let affected = if self.is_first_load { holders() } else { self.impact().users() };
        if self.is_first_load {
            let counts =
                format!("{} users, {} custom roles", after.document.users().len(), after.document.roles().len());
            ledger.audit("file.load", "", counts);
        } else if roles_differ(ledger) {
            for role in compare_roles(before.roles(), after.roles(), &renames) {
                ledger.audit_rights(
                    role.action,
                    &role.name,
                    role.detail,
                    Delta::between(&role.before, &role.after).named(catalog),
                );
            }
        }
        for user in &self.users {
            if let Some(action) = user.action {
                ledger.audit_rights(action, &user.login, user.details.join("; "), user.delta.named(catalog));
            }
        }
        let settings = |file: &UsersFile| (file.document.allows_legacy_hashes(), file.document.is_case_sensitive());
        if !self.is_first_load && settings(&before) != settings(&after) {
            let (legacy, case_sensitive) = settings(&after);
            ledger.audit("file.settings", "", format!("unsafe-hashes: {legacy}; case-sensitivity: {case_sensitive}"));
        }
        if Arc::ptr_eq(&before, &after) {
            return;
        }

        let summary = title.unwrap_or_else(|| summarise(&ledger.batch.audit[first_entry..]));
        if ledger.batch.audit.len() == first_entry {
            ledger.audit("file.update", "", summary.clone());
        }
        self.audit_holders(ledger);
        let old = if ledger.before.state.revision == 0 { Default::default() } else { before.document.bytes() };
        let new = after.document.bytes();
        let (author, via) = (ledger.actor.login.clone(), ledger.actor.via.name().into());
        let description = Revision { number: 0, at: ledger.now, author, via, summary, affected: affected as i64 };
        ledger.batch.roles_changed = roles_differ(ledger);
        ledger.batch.revision = Some(NewRevision {
            description,
            renames,
            digest: Digest::of(&new),
            delta: store::Delta::between(&old, &new),
        });
    }

    /// Gives the users whom a role reaches an entry each, unless they are so many that the history serves better.
    fn audit_holders(&self, ledger: &mut Ledger) {
        const MOST_ENTRIES: usize = 200;
        let file = ledger.after.file.clone();
        let holders: Vec<_> =
            self.users.iter().filter(|user| user.action.is_none() && !user.delta.is_empty()).collect();
        if holders.len() > MOST_ENTRIES {
            let detail = format!(
                "the rights of {} users changed through roles; see revision {}",
                holders.len(),
                ledger.before.state.revision + 1
            );
            return ledger.audit("user.rights", "", detail);
        }
        for user in holders {
            ledger.audit_rights(
                "user.rights",
                &user.login,
                "through a role".into(),
                user.delta.named(file.roles().catalog()),
            );
        }
    }
}

fn summarise(entries: &[AuditEntry]) -> String {
    const MOST_NAMED: usize = 3;
    let phrase = |entry: &AuditEntry| match entry.action.split_once('.') {
        Some(("file", "load")) => format!("load {}", entry.detail),
        Some((kind @ ("user" | "role"), verb)) => match entry.detail.strip_prefix(RENAMED_FROM) {
            Some(rest) => format!("rename {kind} {} to {}", rest.split("; ").next().unwrap_or(rest), entry.subject),
            None => format!("{verb} {kind} {}", entry.subject),
        },
        _ => "change the settings".into(),
    };
    let named = entries.iter().take(MOST_NAMED).map(phrase).collect::<Vec<_>>().join(", ");
    match entries.len() {
        0 => "change comments or layout".into(),
        1..=MOST_NAMED => named,
        all => format!("{named} and {} more", all - MOST_NAMED),
    }
}
