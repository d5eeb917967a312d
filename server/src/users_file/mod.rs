//! `rudder-users.xml`: reading it, checking it, editing it without touching other bytes, and writing it atomically.

mod changed_lines;
mod check;
mod decode;
mod disk;
mod document;
mod editor;
mod excerpt;
mod guard_slips;
mod guards;
mod hash;
mod layout;
mod located;
mod misplaced;
mod outline;
mod parse;
mod size;
mod tag;

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use rolecall_model::guards::Inspection;
use rolecall_model::wire::{GuardDefinition, GuardStatus, Millis};
use rolecall_model::{Catalog, Policy, Roles, split_list};

pub use changed_lines::changed_lines;
pub use check::Report;
pub use decode::MAX_FILE_BYTES;
pub use disk::{DiskError, Location, Stamp};
pub use document::{Document, Entry, HashSetting};
pub use editor::{Editor, NewEntry};
pub use hash::{Legacy, StoredHash, parse_argon2};
pub use located::{Located, ReadError};
pub(crate) use misplaced::{shown, shown_list, shown_role, unmasked};

use self::size::Size;
use crate::store::Digest;

/// A users file with its rights resolved.
#[derive(Debug)]
pub struct UsersFile {
    /// The text and its entries.
    pub document: Document,
    /// What they grant. A user has the same position here and in the document.
    pub policy: Policy,
    /// The guards that it declares, in order.
    pub(crate) guards: Vec<GuardDefinition>,
    report: OnceLock<Report>,
    digest: OnceLock<Digest>,
    ends: OnceLock<Vec<(Millis, usize)>>,
}

impl UsersFile {
    /// Reads and resolves the bytes of a file.
    pub fn read(bytes: Vec<u8>, catalog: &Catalog) -> Result<Self, ReadError> {
        let document = Document::read(bytes)?;
        let roles = Roles::new(catalog.clone(), document.role_definitions());
        Ok(Self::resolve(document, roles.into()))
    }

    /// The file that an installation starts from.
    pub fn empty(catalog: &Catalog) -> Result<Self, ReadError> {
        const TEXT: &str =
            "<authentication hash=\"bcrypt\" unsafe-hashes=\"false\" case-sensitivity=\"true\">\n</authentication>\n";
        Self::read(TEXT.into(), catalog)
    }

    /// Reads a later state of this file. Roles that have not changed are shared, not resolved again.
    pub fn followed_by(&self, bytes: Vec<u8>) -> Result<Self, ReadError> {
        self.followed_within(bytes, self.document.outline.size().limit_after())
    }

    /// As [`UsersFile::followed_by`], for a stored revision. Today's limits do not apply to it.
    pub(crate) fn followed_by_revision(&self, bytes: Vec<u8>) -> Result<Self, ReadError> {
        self.followed_within(bytes, Size::ANY)
    }

    fn followed_within(&self, bytes: Vec<u8>, limit: Size) -> Result<Self, ReadError> {
        let document = Document::read_within(bytes, limit)?;
        let (roles, definitions) = (self.roles(), document.role_definitions());
        let is_same = roles.definitions() == definitions;
        let roles = if is_same { roles.clone() } else { Roles::new(roles.catalog().clone(), definitions).into() };
        Ok(Self::resolve(document, roles))
    }

    fn resolve(document: Document, roles: Arc<Roles>) -> Self {
        let users = document.users().map(|user| (user.name(), user.permissions()));
        let policy = Policy::new(roles, document.is_case_sensitive(), users);
        Self {
            guards: document.guard_definitions(),
            document,
            policy,
            report: OnceLock::new(),
            digest: OnceLock::new(),
            ends: OnceLock::new(),
        }
    }

    /// The roles of the file.
    pub fn roles(&self) -> &Arc<Roles> {
        self.policy.roles()
    }

    /// The entry in force that answers to `login`, under the file's case rule.
    pub fn user(&self, login: &str) -> Option<Entry<'_>> {
        self.policy.position(login).map(|position| self.document.user(position))
    }

    /// The password value of the entry that answers to `login`. Empty without either.
    pub(crate) fn password_of(&self, login: &str) -> &str {
        self.user(login).map_or("", |entry| entry.password())
    }

    /// The ends of grants up to the time `now`, in order, each with the position of its user.
    pub(crate) fn ends_until(&self, now: Millis) -> &[(Millis, usize)] {
        let all = self.ends.get_or_init(|| {
            let of_user = |position: usize| {
                self.document
                    .user(position)
                    .permissions()
                    .filter_map(move |item| Some((self.roles().term(item).time()?, position)))
            };
            let ends: BTreeSet<_> = self.policy.users().flat_map(|(position, ..)| of_user(position)).collect();
            ends.into_iter().collect()
        });
        &all[..all.partition_point(|(end, _)| *end <= now)]
    }

    /// Prepares to judge its guards at the time `now`.
    pub(crate) fn inspection(&self, now: Millis) -> Inspection<'_> {
        Inspection::new(&self.guards, self.roles(), self.policy.is_case_sensitive(), now)
    }

    /// Whether a guard lists `login` in one of `attributes`.
    pub(crate) fn guards_list(&self, login: &str, attributes: &[&str]) -> bool {
        let lists = self.guards.iter().flat_map(|guard| attributes.iter().filter_map(|name| guard.get(name)));
        lists.flat_map(split_list).any(|listed| self.policy.same_login(listed, login))
    }

    /// A diagnostic for each user who breaks a guard. `statuses` are those of this file's guards.
    pub(crate) fn locate_breaches(&self, statuses: &[GuardStatus]) -> Vec<Located> {
        check::breaches(&self.document, statuses)
    }

    /// The digest of the file's bytes.
    pub(crate) fn digest(&self) -> Digest {
        *self.digest.get_or_init(|| Digest::of(self.document.bytes()))
    }

    /// What `rolecall check` finds. It is worked out when first asked for.
    pub fn report(&self) -> &Report {
        self.report.get_or_init(|| check::check(self))
    }
}
