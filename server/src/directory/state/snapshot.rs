//! Everything that a request is decided on, as one immutable value.

use std::sync::Arc;

use rolecall_model::Roles;
use rolecall_model::wire::Status;

use super::live::{Live, Map, new_map, put};
use super::person::Person;
use super::settings::Settings;
use crate::config::FILE_PROVIDER;
use crate::store::{Account, Changes, Digest, Session, State, StoreError, Stored, Token};
use crate::users_file::UsersFile;

/// The users file with the accounts, sessions and tokens, at one moment.
#[derive(Clone, Debug)]
pub struct Snapshot {
    /// How far the database had come.
    pub state: State,
    /// The users file in force.
    pub file: Arc<UsersFile>,
    /// The latest revision. It differs from `file` only while the database cannot record an edit made on disk.
    pub(in crate::directory) recorded: Arc<UsersFile>,
    /// Why the file on disk is not the one in force.
    pub file_error: Option<Arc<str>>,
    pub(in crate::directory) settings: Arc<Settings>,
    pub(in crate::directory) accounts: Map<String, Account>,
    pub(in crate::directory) sessions: Map<Digest, Live<Session>>,
    pub(in crate::directory) tokens: Map<Digest, Live<Token>>,
}

impl Snapshot {
    pub(in crate::directory) fn new(file: Arc<UsersFile>, settings: Arc<Settings>) -> Self {
        let (accounts, sessions, tokens) = (new_map(), new_map(), new_map());
        Self {
            state: State::default(),
            recorded: file.clone(),
            file,
            file_error: None,
            settings,
            accounts,
            sessions,
            tokens,
        }
    }

    /// Takes in what others have written.
    pub(in crate::directory) fn absorb(&mut self, changes: Changes) -> Result<(), StoreError> {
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

    /// Whether the users file is sound and has no user at all.
    pub(in crate::directory) fn needs_setup(&self) -> bool {
        self.file_error.is_none() && self.file.document.users().len() == 0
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
