//! The directory as a client holds it, with everybody's access worked out as the server works it out.

use std::sync::{Arc, OnceLock};

use crate::access::{AccessChange, AccessImpact, FileEntry, Profile, Reach};
use crate::catalog::InvalidObject;
use crate::names::{same_name, split_list};
use crate::population::Population;
use crate::renaming::Renaming;
use crate::rights::Rights;
use crate::roles::Roles;
use crate::wire::{Directory, NewPassword, PasswordKind, Status, TokenLimits, User, UserEdit, WaysIn};

const FILE_PROVIDER: &str = "file";

/// An answer of `GET /v1/directory`, resolved.
#[derive(Debug)]
#[non_exhaustive]
pub struct Overview {
    /// The users, roles and providers.
    pub directory: Directory,
    /// What else their access follows from.
    pub ways: WaysIn,
    /// The roles.
    pub roles: Arc<Roles>,
    /// Over all ways in, in the order of `directory.users`.
    rights: Vec<Rights>,
    /// The plain users, and the positions of the others. They are prepared when first asked for.
    census: OnceLock<(Population, Vec<usize>)>,
}

impl Overview {
    /// Resolves the roles and everybody's rights.
    pub fn new(directory: Directory, ways: WaysIn) -> Result<Self, InvalidObject> {
        let roles = directory.rules.resolve()?.into();
        let mut overview = Self { directory, ways, roles, rights: Vec::new(), census: OnceLock::new() };
        overview.rights = overview.directory.users.iter().map(|user| overview.reach(user).total().rights).collect();
        Ok(overview)
    }

    /// Each user with their rights over all ways in, sorted by login.
    pub fn users(&self) -> impl Iterator<Item = (&User, &Rights)> {
        self.directory.users.iter().zip(&self.rights)
    }

    /// The user who answers to `login` under the file's case rule, with their rights over all ways in.
    pub fn user(&self, login: &str) -> Option<(&User, &Rights)> {
        let users = &self.directory.users;
        let respelt = || {
            let ignores_case = !self.directory.source.case_sensitive;
            users.iter().position(|user| ignores_case && same_name(&user.login, login))
        };
        let position = users.binary_search_by(|user| user.login.as_str().cmp(login)).ok().or_else(respelt)?;
        Some((&users[position], &self.rights[position]))
    }

    /// Whether a stored password of this kind signs anybody in.
    pub fn accepts(&self, password: PasswordKind) -> bool {
        let is_usable = match password {
            PasswordKind::Bcrypt | PasswordKind::Argon2id => true,
            PasswordKind::Legacy => self.directory.source.legacy_hashes_allowed,
            PasswordKind::None | PasswordKind::Unusable => false,
        };
        is_usable && self.directory.providers.iter().any(|provider| provider.id == FILE_PROVIDER)
    }

    /// What the access of `user` follows from.
    pub fn profile<'a>(&'a self, user: &'a User) -> Profile<'a> {
        let ways = self.ways.users.get(&user.login);
        let entry = user.declared.then(|| {
            let list = user.permissions.iter().map(String::as_str);
            FileEntry::new(list, user.tenants.as_deref(), self.accepts(user.password))
        });
        let provider = Some(user.provider.as_str()).filter(|&id| id != FILE_PROVIDER);
        let mut profile = Profile::new(entry, provider, ways.and_then(|ways| ways.assignment.as_ref()));
        profile.tokens.extend(ways.into_iter().flat_map(|ways| &ways.tokens).map(TokenLimits::terms));
        profile
    }

    /// The access of each of their ways in.
    pub fn reach<'a>(&'a self, user: &'a User) -> Reach<'a> {
        self.profile(user).reach(&self.roles, self.directory.now)
    }

    /// The profile of `user`, or of a new one, with `edit` saved. `tenants` is what a new entry gets if none are named.
    pub fn edited<'a>(&'a self, user: Option<&'a User>, edit: &'a UserEdit, tenants: Option<&'a str>) -> Profile<'a> {
        let mut profile = user.map(|user| self.profile(user)).unwrap_or_default();
        let concerns_file =
            edit.rename.is_some() || edit.password.is_some() || edit.permissions.is_some() || edit.tenants.is_some();
        if profile.entry.is_none() && (concerns_file || user.is_none()) {
            profile.entry = Some(FileEntry::new([], tenants, false));
        }
        if let Some(entry) = &mut profile.entry {
            if let Some(list) = &edit.permissions {
                entry.permissions = list.iter().flat_map(|item| split_list(item)).collect();
            }
            entry.tenants = edit.tenants.as_deref().or(entry.tenants);
            entry.has_password = match &edit.password {
                None => entry.has_password,
                Some(NewPassword::Remove) => false,
                Some(NewPassword::Hash(hash)) if !hash.0.trim().starts_with('$') => self.accepts(PasswordKind::Legacy),
                Some(NewPassword::Hash(_) | NewPassword::Clear(_)) => self.accepts(PasswordKind::Bcrypt),
            };
        }
        if let Some(provider) = &edit.provider {
            (profile.provider, profile.assignment) = (Some(provider.as_str()).filter(|&id| id != FILE_PROVIDER), None);
        }
        profile
    }

    /// What happens to `user` if their profile becomes `after` and the roles become `roles`.
    pub fn change(&self, user: &User, after: &Profile<'_>, roles: &Roles) -> AccessChange {
        let is_active = user.status == Status::Active;
        AccessChange::with_status((&self.reach(user), is_active), (&after.reach(roles, self.directory.now), is_active))
    }

    /// What happens to everybody when the roles become `roles`, and `renaming` is applied to the lists.
    ///
    /// This runs on every keystroke. A *plain* user is active and has only the list of the file behind every way in,
    /// so [`Population`] can answer for thousands of them at once.
    pub fn impact_of_roles<'a>(&'a self, roles: &Roles, renaming: Renaming<'_>) -> AccessImpact<'a> {
        let (plain, others) = self.census.get_or_init(|| self.take_census());
        let change = |&position: &usize| {
            let user = &self.directory.users[position];
            (user.login.as_str(), self.change(user, &self.profile(user).renamed(renaming), roles))
        };
        let mut impact = AccessImpact::from(plain.impact(roles, renaming));
        impact.merge(others.iter().map(change).collect());
        impact
    }

    fn take_census(&self) -> (Population, Vec<usize>) {
        let users = &self.directory.users;
        let is_plain = |user: &User| user.status == Status::Active && !self.ways.users.contains_key(&user.login);
        let plain = users.iter().filter(|user| is_plain(user));
        let lists = plain.map(|user| (user.login.as_str(), user.permissions.iter().map(String::as_str).collect()));
        (Population::new(&self.roles, lists), (0..users.len()).filter(|&at| !is_plain(&users[at])).collect())
    }
}
