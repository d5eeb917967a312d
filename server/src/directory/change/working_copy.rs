//! The working copy of one write: the snapshot as it will be, and the rows that differ.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashMap;
use rolecall_model::wire::{AuditEntry, Millis, RightsChange};

use crate::config::ROOT_PROVIDER;
use crate::directory::state::{Actor, Credential, Snapshot, put};
use crate::store::{Account, Batch, Digest, Session, Stored, Token};

/// What to end of everything that a login has open.
#[derive(Clone, Copy)]
pub(crate) struct Closing {
    pub(crate) cause: &'static str,
    pub(crate) tokens_too: bool,
    pub(crate) spares_actor: bool,
}

pub(crate) struct WorkingCopy {
    pub(crate) before: Arc<Snapshot>,
    pub(crate) after: Snapshot,
    pub(crate) actor: Actor,
    pub(crate) now: Millis,
    /// The logins whose account was written.
    pub(crate) touched: BTreeSet<String>,
    /// The former login of each renamed user.
    pub(crate) origins: BTreeMap<String, String>,
    pub(crate) batch: Batch,
    sessions: HashMap<Digest, Stored<Session>>,
    tokens: HashMap<Digest, Stored<Token>>,
    /// Applied at the end, in one pass over all sessions.
    pub(super) closings: HashMap<String, Closing>,
}

impl WorkingCopy {
    pub(crate) fn new(before: Arc<Snapshot>, actor: Actor, now: Millis) -> Self {
        Self {
            after: Snapshot::clone(&before),
            before,
            actor,
            now,
            touched: BTreeSet::new(),
            origins: BTreeMap::new(),
            batch: Batch::default(),
            sessions: HashMap::default(),
            tokens: HashMap::default(),
            closings: HashMap::default(),
        }
    }

    /// The version that this write will have.
    pub(crate) fn version(&self) -> i64 {
        self.before.state.version + 1
    }

    pub(super) fn put_account(&mut self, account: Account) {
        self.touched.insert(account.login.clone());
        self.after.accounts.insert_mut(account.login.clone(), account);
    }

    /// Changes an account, if there is one and `change` makes a difference.
    pub(crate) fn update(&mut self, login: &str, change: impl FnOnce(&mut Account)) {
        let Some(old) = self.after.account(login) else { return };
        let mut account = old.clone();
        change(&mut account);
        if account != *old {
            self.put_account(account);
        }
    }

    /// Makes forms that were opened before this write stale for `login`.
    pub(crate) fn mark_edited(&mut self, login: &str) {
        let version = self.version();
        self.update(login, |account| account.edited = version);
    }

    /// Forgets an account.
    pub(crate) fn purge(&mut self, login: &str) {
        self.after.accounts.remove_mut(login);
        self.touched.remove(login);
        self.batch.purged.push(login.into());
    }

    pub(crate) fn close(&mut self, login: &str, closing: Closing) {
        let merged = self.closings.entry(login.into()).or_insert(closing);
        merged.tokens_too |= closing.tokens_too;
        merged.spares_actor &= closing.spares_actor;
    }

    pub(crate) fn open_sessions(&self, wanted: impl Fn(&Session) -> bool) -> Vec<Session> {
        self.after.sessions.values().map(|live| &live.record).filter(|session| wanted(session)).cloned().collect()
    }

    pub(crate) fn live_tokens(&self, wanted: impl Fn(&Token) -> bool) -> Vec<Token> {
        self.after.tokens.values().map(|live| &live.record).filter(|token| wanted(token)).cloned().collect()
    }

    pub(crate) fn put_session(&mut self, session: Session) {
        let used = self.after.sessions.get(&session.id).map_or(self.now, |live| live.used());
        let stored = Stored { record: session, used };
        put(&mut self.after.sessions, &self.before.sessions, stored.record.id, stored.clone());
        self.sessions.insert(stored.record.id, stored);
    }

    pub(crate) fn end_session(&mut self, session: Session, cause: &str) {
        self.put_session(Session { ended: Some((self.now, cause.into())), enrolling: None, id_token: None, ..session });
    }

    pub(crate) fn put_token(&mut self, token: Token) {
        let used = self.after.tokens.get(&token.id).map_or(0, |live| live.used());
        let stored = Stored { record: token, used };
        put(&mut self.after.tokens, &self.before.tokens, stored.record.id, stored.clone());
        self.tokens.insert(stored.record.id, stored);
    }

    pub(crate) fn revoke_token(&mut self, token: Token) {
        self.audit("token.revoke", &token.login, format!("{} ({})", token.name, token.id.short()));
        self.put_token(Token { revoked: Some(self.now), ..token });
    }

    pub(crate) fn audit(&mut self, action: &str, subject: &str, detail: String) {
        self.audit_rights(action, subject, detail, RightsChange::default());
    }

    pub(crate) fn audit_rights(&mut self, action: &str, subject: &str, detail: String, rights: RightsChange) {
        self.batch.audit.push(AuditEntry {
            id: 0,
            at: self.now,
            actor: self.actor.login.clone(),
            via: self.actor.via.name().into(),
            address: self.actor.address.map(|address| address.to_string()).unwrap_or_default(),
            action: action.into(),
            subject: subject.into(),
            detail,
            rights,
        });
    }

    /// What to store, and what to publish once it is stored.
    pub(crate) fn finish(mut self) -> (Batch, Snapshot) {
        let closings = std::mem::take(&mut self.closings);
        if !closings.is_empty() {
            for session in
                self.open_sessions(|session| session.provider != ROOT_PROVIDER && closings.contains_key(&session.login))
            {
                let closing = closings[&session.login];
                if !closing.spares_actor || self.actor.credential != Some(Credential::Session(session.id)) {
                    self.end_session(session, closing.cause);
                }
            }
            for token in self.live_tokens(|token| closings.get(&token.login).is_some_and(|closing| closing.tokens_too))
            {
                self.revoke_token(token);
            }
        }
        let accounts = self.touched.iter().filter_map(|login| self.after.account(login));
        self.batch.accounts = accounts.map(|account| Stored { record: account.clone(), used: 0 }).collect();
        self.batch.sessions = self.sessions.into_values().collect();
        self.batch.tokens = self.tokens.into_values().collect();
        (self.batch, self.after)
    }
}
