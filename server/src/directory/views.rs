//! The snapshot in the words of the wire types. No hash is in any of them.

use rolecall_model::Right;
use rolecall_model::wire::{self, Grant, Me, Rules, Source, User};

use super::snapshot::{Person, Snapshot};
use super::{Caller, Directory};
use crate::users_file::StoredHash;

const MOST_DIAGNOSTICS: usize = 500;

impl Person<'_> {
    /// The user, as a client may know them.
    pub fn describe(self) -> User {
        let account = self.account;
        User {
            login: account.login.clone(),
            declared: self.entry().is_some(),
            permissions: self.file_list().map(String::from).collect(),
            tenants: self.entry().and_then(|entry| entry.tenants()).map(String::from),
            status: account.status,
            password: StoredHash::of(self.password()).kind(),
            provider: account.provider.clone(),
            provided: account.provided.clone(),
            info: account.info.clone(),
            created: account.created,
            last_login: account.last_login,
            previous_login: account.previous_login,
            totp: account.totp.is_some(),
        }
    }
}

impl Snapshot {
    /// How `person` comes to hold `right`, if they do.
    pub fn grant(&self, person: Person<'_>, right: Right) -> Option<Grant> {
        let chain = self.roles().chain(&person.list(), right)?;
        Some(Grant {
            login: person.login().into(),
            right: self.roles().catalog().name(right),
            chain,
            status: person.account.status,
        })
    }
}

impl Directory {
    /// Everything that the console works from.
    pub fn describe(&self, snapshot: &Snapshot) -> wire::Directory {
        let (roles, document) = (snapshot.roles(), &snapshot.file.document);
        let mut diagnostics: Vec<_> = snapshot.file.report().found.iter().map(|located| &located.diagnostic).collect();
        diagnostics.sort_by_key(|diagnostic| diagnostic.severity);
        wire::Directory {
            version: snapshot.state.version,
            now: self.clock.now(),
            rules: Rules::new(roles.catalog(), roles.definitions().to_vec()),
            users: snapshot.people().into_iter().map(Person::describe).collect(),
            source: Source {
                location: self
                    .disk
                    .as_ref()
                    .map_or_else(|| "PostgreSQL".into(), |disk| disk.users.0.display().to_string()),
                read_only: self.obstacle(),
                error: snapshot.file_error.as_deref().map(String::from),
                case_sensitive: document.is_case_sensitive(),
                legacy_hashes_allowed: document.allows_legacy_hashes(),
            },
            diagnostics: diagnostics.into_iter().take(MOST_DIAGNOSTICS).cloned().collect(),
            providers: self.providers.describe(&self.config),
            routes: self.config.web.routes.rules().to_vec(),
        }
    }

    /// The caller. Of the custom roles they see only those that they hold.
    pub fn me(&self, caller: &Caller) -> Me {
        let (roles, list, person) = (caller.snapshot.roles(), caller.list(), caller.person());
        let reached =
            roles.definitions().iter().zip(roles.reached_from(list.iter().copied())).filter(|(_, reached)| *reached);
        let account = person.map(|person| person.account);
        let totp = account.and_then(|account| account.totp.as_ref());
        Me {
            login: caller.login().into(),
            name: account.and_then(|account| account.info.name.clone()),
            provider: caller.identity().1.into(),
            declared: person.is_none_or(|person| person.entry().is_some()),
            authz: roles.catalog().names(&caller.rights),
            rules: Rules::new(roles.catalog(), reached.map(|(role, _)| role.clone()).collect()),
            permissions: list.into_iter().map(String::from).collect(),
            tenants: caller.tenants().to_string(),
            has_password: person.is_some_and(|person| !person.password().is_empty()),
            min_password_length: self.config.passwords.min_length,
            tokens_enabled: self.allows_tokens_for(caller),
            totp: totp.is_some(),
            recovery_codes: totp.map_or(0, |totp| totp.recovery.len()),
            previous_login: account.and_then(|account| account.previous_login),
        }
    }
}
