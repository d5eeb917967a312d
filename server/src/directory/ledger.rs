//! The working copy of one write: the snapshot as it will be, and the rows that differ.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashMap;
use rolecall_model::wire::{AuditEntry, Info, Millis, RightsChange, Status, StatusChange};

use super::state::{Actor, Credential};
use super::state::{Snapshot, put};
use crate::config::{FILE_PROVIDER, ROOT_PROVIDER};
use crate::store::{Account, Batch, Digest, Session, Stored, Token};

const STATUS_CHANGES_KEPT: usize = 100;

/// What to end of everything that a login has open.
#[derive(Clone, Copy)]
pub(super) struct Closing {
    pub(super) cause: &'static str,
    pub(super) tokens_too: bool,
    pub(super) spares_actor: bool,
}

pub(super) struct Ledger {
    pub(super) before: Arc<Snapshot>,
    pub(super) after: Snapshot,
    pub(super) actor: Actor,
    pub(super) now: Millis,
    /// The logins whose account was written.
    pub(super) touched: BTreeSet<String>,
    /// The former login of each renamed user.
    pub(super) origins: BTreeMap<String, String>,
    pub(super) batch: Batch,
    sessions: HashMap<Digest, Stored<Session>>,
    tokens: HashMap<Digest, Stored<Token>>,
    /// Applied at the end, in one pass over all sessions.
    closings: HashMap<String, Closing>,
}

impl Ledger {
    pub(super) fn new(before: Arc<Snapshot>, actor: Actor, now: Millis) -> Self {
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
    pub(super) fn version(&self) -> i64 {
        self.before.state.version + 1
    }

    fn put_account(&mut self, account: Account) {
        self.touched.insert(account.login.clone());
        self.after.accounts.insert_mut(account.login.clone(), account);
    }

    /// Changes an account, if there is one and `change` makes a difference.
    pub(super) fn update(&mut self, login: &str, change: impl FnOnce(&mut Account)) {
        let Some(old) = self.after.account(login) else { return };
        let mut account = old.clone();
        change(&mut account);
        if account != *old {
            self.put_account(account);
        }
    }

    /// Makes forms that were opened before this write stale for `login`.
    pub(super) fn mark_edited(&mut self, login: &str) {
        let version = self.version();
        self.update(login, |account| account.edited = version);
    }

    fn step(&self, status: Status, reason: &str) -> StatusChange {
        let actor = if self.actor.login.is_empty() { self.actor.via.name() } else { &self.actor.login };
        StatusChange { at: self.now, status, actor: actor.into(), reason: reason.into() }
    }

    /// Gives `login` an account: a new one, or its deleted one back. A disabled account stays disabled.
    pub(super) fn admit(&mut self, login: &str, reason: &str) {
        match self.after.account(login).map(|account| account.status) {
            Some(Status::Active | Status::Disabled) => {}
            Some(Status::Deleted) => self.set_status(login, Status::Active, reason),
            None => self.put_account(Account {
                login: login.into(),
                status: Status::Active,
                provider: FILE_PROVIDER.into(),
                subject: None,
                provided: None,
                info: Info::default(),
                created: self.now,
                last_login: None,
                previous_login: None,
                history: vec![self.step(Status::Active, reason)],
                totp: None,
                edited: self.version(),
                familiar: Vec::new(),
            }),
        }
    }

    /// Moves a user through their life cycle. Whoever gets a deleted login later inherits no way into it.
    pub(super) fn set_status(&mut self, login: &str, status: Status, reason: &str) {
        let Some(was) = self.after.account(login).map(|account| account.status).filter(|&was| was != status) else {
            return;
        };
        let step = self.step(status, reason);
        self.update(login, |account| {
            account.status = status;
            account.history.push(step);
            account.history.drain(..account.history.len().saturating_sub(STATUS_CHANGES_KEPT));
            if status == Status::Deleted {
                (account.provided, account.totp, account.familiar) = (None, None, Vec::new());
            } else if was == Status::Deleted {
                (account.provider, account.subject) = (FILE_PROVIDER.into(), None);
            }
        });
        if status == Status::Deleted || was == Status::Deleted {
            self.mark_edited(login);
        }
        if status != Status::Active {
            self.close(
                login,
                Closing { cause: status.name(), tokens_too: status == Status::Deleted, spares_actor: false },
            );
        }
    }

    /// Moves an account with its sessions and tokens to another login. The old login counts as deleted.
    pub(super) fn rename(&mut self, old: &str, new: &str) {
        let Some(account) = self.after.account(old).cloned() else { return };
        self.put_account(Account { login: new.into(), edited: self.version(), ..account });
        for session in self.open_sessions(|session| session.login == old && session.provider != ROOT_PROVIDER) {
            self.put_session(Session { login: new.into(), ..session });
        }
        for token in self.live_tokens(|token| token.login == old) {
            self.put_token(Token { login: new.into(), ..token });
        }
        if let Some(closing) = self.closings.remove(old) {
            self.close(new, closing);
        }
        self.update(old, |account| account.info = Info::default());
        self.set_status(old, Status::Deleted, &format!("renamed to {new}"));
        let origin = self.origins.remove(old).unwrap_or_else(|| old.into());
        self.origins.insert(new.into(), origin);
    }

    /// Forgets an account.
    pub(super) fn purge(&mut self, login: &str) {
        self.after.accounts.remove_mut(login);
        self.touched.remove(login);
        self.batch.purged.push(login.into());
    }

    pub(super) fn close(&mut self, login: &str, closing: Closing) {
        let merged = self.closings.entry(login.into()).or_insert(closing);
        merged.tokens_too |= closing.tokens_too;
        merged.spares_actor &= closing.spares_actor;
    }

    pub(super) fn open_sessions(&self, wanted: impl Fn(&Session) -> bool) -> Vec<Session> {
        self.after.sessions.values().map(|live| &live.record).filter(|session| wanted(session)).cloned().collect()
    }

    pub(super) fn live_tokens(&self, wanted: impl Fn(&Token) -> bool) -> Vec<Token> {
        self.after.tokens.values().map(|live| &live.record).filter(|token| wanted(token)).cloned().collect()
    }

    pub(super) fn put_session(&mut self, session: Session) {
        let used = self.after.sessions.get(&session.id).map_or(self.now, |live| live.used());
        let stored = Stored { record: session, used };
        put(&mut self.after.sessions, &self.before.sessions, stored.record.id, stored.clone());
        self.sessions.insert(stored.record.id, stored);
    }

    pub(super) fn end_session(&mut self, session: Session, cause: &str) {
        self.put_session(Session { ended: Some((self.now, cause.into())), enrolling: None, id_token: None, ..session });
    }

    pub(super) fn put_token(&mut self, token: Token) {
        let used = self.after.tokens.get(&token.id).map_or(0, |live| live.used());
        let stored = Stored { record: token, used };
        put(&mut self.after.tokens, &self.before.tokens, stored.record.id, stored.clone());
        self.tokens.insert(stored.record.id, stored);
    }

    pub(super) fn revoke_token(&mut self, token: Token) {
        self.audit("token.revoke", &token.login, format!("{} ({})", token.name, token.id.short()));
        self.put_token(Token { revoked: Some(self.now), ..token });
    }

    pub(super) fn audit(&mut self, action: &str, subject: &str, detail: String) {
        self.audit_rights(action, subject, detail, RightsChange::default());
    }

    pub(super) fn audit_rights(&mut self, action: &str, subject: &str, detail: String, rights: RightsChange) {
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
    pub(super) fn finish(mut self) -> (Batch, Snapshot) {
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
