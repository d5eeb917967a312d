//! Everything that a request is decided on, as one immutable value.

use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use rolecall_model::wire::{Millis, Provided, Status};
use rolecall_model::{Rights, Roles, Tenants};

use crate::config::FILE_PROVIDER;
use crate::store::{Account, Changes, Digest, Record, Session, State, StoreError, Stored, Token};
use crate::users_file::{Entry, UsersFile};

/// A copy shares its structure with the original, so a write costs the same whatever the number of users.
pub(super) type Map<K, V> = rpds::HashTrieMapSync<K, V, foldhash::fast::RandomState>;

fn new_map<K: Eq + Hash, V>() -> Map<K, V> {
    Map::new_with_hasher_and_ptr_kind(Default::default())
}

/// A session or token in force.
#[derive(Clone, Debug)]
pub(super) struct Live<R> {
    pub(super) record: R,
    /// Its last use, which requests move without a write. Every snapshot shares it.
    used: Arc<AtomicI64>,
    /// The last use that the database knows of.
    pub(super) stored_use: Millis,
}

impl<R> Live<R> {
    pub(super) fn used(&self) -> Millis {
        self.used.load(Ordering::Relaxed)
    }

    pub(super) fn touch(&self, now: Millis) {
        if self.used() < now {
            self.used.fetch_max(now, Ordering::Relaxed);
        }
    }
}

/// Adds, replaces or, if it has ended, removes a record. `earlier` may know of a later use.
pub(super) fn put<R: Record>(
    map: &mut Map<Digest, Live<R>>,
    earlier: &Map<Digest, Live<R>>,
    id: Digest,
    stored: Stored<R>,
) {
    if stored.record.ended().is_some() {
        map.remove_mut(&id);
        return;
    }
    let used = earlier.get(&id).map(|live| live.used.clone()).unwrap_or_default();
    used.fetch_max(stored.used, Ordering::Relaxed);
    map.insert_mut(id, Live { record: stored.record, used, stored_use: stored.used });
}

/// The users file with the accounts, sessions and tokens, at one moment.
#[derive(Clone, Debug)]
pub struct Snapshot {
    /// How far the database had come.
    pub state: State,
    /// The users file in force.
    pub file: Arc<UsersFile>,
    /// The latest revision. It differs from `file` only while the database cannot record an edit made on disk.
    pub(super) recorded: Arc<UsersFile>,
    /// Why the file on disk is not the one in force.
    pub file_error: Option<Arc<str>>,
    pub(super) accounts: Map<String, Account>,
    pub(super) sessions: Map<Digest, Live<Session>>,
    pub(super) tokens: Map<Digest, Live<Token>>,
}

impl Snapshot {
    pub(super) fn new(file: Arc<UsersFile>) -> Self {
        let (accounts, sessions, tokens) = (new_map(), new_map(), new_map());
        Self { state: State::default(), recorded: file.clone(), file, file_error: None, accounts, sessions, tokens }
    }

    /// Takes in what others have written.
    pub(super) fn absorb(&mut self, changes: Changes) -> Result<(), StoreError> {
        if let Some(bytes) = changes.document.filter(|bytes| *bytes != *self.recorded.document.bytes()) {
            self.recorded = self.recorded.followed_by(bytes).map_err(|_| StoreError::Damaged("revision"))?.into();
            self.file = self.recorded.clone();
        }
        let (sessions, tokens) = (self.sessions.clone(), self.tokens.clone());
        if changes.complete {
            (self.accounts, self.sessions, self.tokens) = (new_map(), new_map(), new_map());
        }
        for Stored { record, .. } in changes.accounts {
            self.accounts.insert_mut(record.login.clone(), record);
        }
        for stored in changes.sessions {
            put(&mut self.sessions, &sessions, stored.record.id, stored);
        }
        for stored in changes.tokens {
            put(&mut self.tokens, &tokens, stored.record.id, stored);
        }
        self.state = changes.state;
        Ok(())
    }

    /// The roles in force.
    pub fn roles(&self) -> &Roles {
        self.file.roles()
    }

    /// The record of a login, spelt exactly, even a deleted one.
    pub fn account(&self, login: &str) -> Option<&Account> {
        self.accounts.get(login)
    }

    /// Every record, in no order.
    pub fn accounts(&self) -> impl Iterator<Item = &Account> {
        self.accounts.values()
    }

    /// The numbers of accounts, open sessions and tokens.
    pub fn sizes(&self) -> (usize, usize, usize) {
        (self.accounts.size(), self.sessions.size(), self.tokens.size())
    }

    /// The logins that have a session open.
    pub fn signed_in_logins(&self) -> foldhash::HashSet<&str> {
        self.sessions.values().map(|live| live.record.login.as_str()).collect()
    }

    /// The user with exactly this login, active or disabled.
    ///
    /// `None` whenever the file and the database leave a doubt: for an entry that the file ignores, and for an
    /// addition or removal that is not recorded yet.
    pub fn person(&self, login: &str) -> Option<Person<'_>> {
        let account = self.account(login).filter(|account| account.status != Status::Deleted)?;
        let policy = &self.file.policy;
        let declared = match policy.declaration(login) {
            Some(position) => {
                policy.user(position).filter(|(name, _)| *name == login).map(|(_, rights)| Some((position, rights)))?
            }
            None if account.provider == FILE_PROVIDER || self.recorded.user(login).is_some() => return None,
            None => None,
        };
        Some(Person { account, file: &self.file, declared })
    }

    /// The user who answers to `login` under the file's case rule.
    pub fn find(&self, login: &str) -> Option<Person<'_>> {
        let policy = &self.file.policy;
        match self.file.user(login) {
            Some(entry) => self.person(entry.name()),
            None if policy.is_case_sensitive() => self.person(login),
            None => self.person(login).or_else(|| {
                self.accounts()
                    .filter(|account| policy.same_login(&account.login, login))
                    .find_map(|account| self.person(&account.login))
            }),
        }
    }

    /// Every active or disabled user, sorted by login.
    pub fn people(&self) -> Vec<Person<'_>> {
        let mut people: Vec<_> = self.accounts().filter_map(|account| self.person(&account.login)).collect();
        people.sort_unstable_by_key(|person| person.login());
        people
    }
}

/// A user: their account, and their entry in the file if they have one.
#[derive(Clone, Copy)]
pub struct Person<'a> {
    /// What the database knows.
    pub account: &'a Account,
    file: &'a UsersFile,
    declared: Option<(usize, &'a Rights)>,
}

impl<'a> Person<'a> {
    /// The login.
    pub fn login(self) -> &'a str {
        &self.account.login
    }

    /// Whether they may sign in.
    pub fn is_active(self) -> bool {
        self.account.status == Status::Active
    }

    /// Their entry in the file.
    pub fn entry(self) -> Option<Entry<'a>> {
        self.declared.map(|(position, _)| self.file.document.user(position))
    }

    /// Their stored password. Empty if there is none.
    pub fn password(self) -> &'a str {
        self.entry().map_or("", Entry::password)
    }

    /// The permission list of the file.
    pub fn file_list(self) -> impl Iterator<Item = &'a str> + Clone {
        self.entry().into_iter().flat_map(Entry::permissions)
    }

    /// What the file alone grants them.
    pub fn file_rights(self) -> Rights {
        self.declared.map(|(_, rights)| rights.clone()).unwrap_or_default()
    }

    /// The list in force, with what `provided` assigns.
    pub fn list_with(self, provided: Option<&'a Provided>) -> impl Iterator<Item = &'a str> {
        Provided::list(provided, self.file.roles(), self.file_list())
    }

    /// The list in force after a sign-in through their own provider.
    pub fn list(self) -> Vec<&'a str> {
        self.list_with(self.account.provided.as_ref()).collect()
    }

    /// Their rights after a sign-in through their own provider.
    pub fn rights(self) -> Rights {
        match &self.account.provided {
            None => self.file_rights(),
            provided => self.file.roles().resolve(self.list_with(provided.as_ref())),
        }
    }

    /// The tenants in force, with what `provided` assigns. Someone outside the file has none of their own.
    pub fn tenants_with(self, provided: Option<&Provided>) -> Tenants {
        let own = self.entry().map_or(Tenants::Listed(Vec::new()), |entry| Tenants::from_attribute(entry.tenants()));
        Provided::tenants(provided, own)
    }
}
