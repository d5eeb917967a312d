//! How an account appears, changes its status, moves to another login and is deleted.

use rolecall_model::wire::{Info, Status, StatusChange};

use super::working_copy::{Closing, WorkingCopy};
use crate::config::{FILE_PROVIDER, ROOT_PROVIDER};
use crate::store::{Account, AccountDetails, Digest, Session, Statement, Token};

const STATUS_CHANGES_KEPT: usize = 100;

impl WorkingCopy {
    fn step(&self, status: Status, reason: &str) -> StatusChange {
        let actor = if self.actor.login.is_empty() { self.actor.via.name() } else { &self.actor.login };
        StatusChange { at: self.now, status, actor: actor.into(), reason: reason.into() }
    }

    /// Gives `login` an account: a new one, or its deleted one back. A disabled account stays disabled.
    pub(crate) fn admit(&mut self, login: &str, reason: &str) {
        match self.after.account(login).map(|account| account.status) {
            Some(Status::Active | Status::Disabled) => {}
            Some(Status::Deleted) => self.set_status(login, Status::Active, reason),
            None => self.put_account(
                Account {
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
                },
                AccountDetails::default(),
            ),
        }
    }

    /// Moves a user through their life cycle. Whoever gets a deleted login later inherits no way into it.
    pub(crate) fn set_status(&mut self, login: &str, status: Status, reason: &str) {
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
            }
        });
        if was == Status::Deleted {
            self.hand_to(login, FILE_PROVIDER);
        }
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

    /// Whether two values of the `password` of `login` stand for one password.
    pub(super) fn is_same_password(&self, login: &str, a: &str, b: &str) -> bool {
        self.after.accounts.get(login).map_or(a == b, |dossier| dossier.is_same_password(a, b))
    }

    /// Remembers that the hashes `legacy` and `modern` are of one password, so that a deployment which brings the
    /// first back is no change of password.
    pub(super) fn note_same_password(&mut self, login: &str, legacy: &str, modern: &str) {
        const MOST_HASHES: usize = 8;
        self.update_with_details(login, |_, AccountDetails { same_password: known, .. }| {
            if known.first() != Some(&Digest::of(legacy)) {
                *known = vec![Digest::of(legacy)];
            }
            known.insert(1, Digest::of(modern));
            known.truncate(MOST_HASHES);
        });
    }

    /// What a provider last said under `login`, of whoever had it then.
    fn last_said_of(&self, login: &str) -> Option<Box<Statement>> {
        let said = |details: &AccountDetails| details.statement.clone().or_else(|| details.earlier.clone());
        self.after.spellings(login).find_map(|dossier| said(&dossier.details))
    }

    /// Gives an account to `provider`, for whomever that signs in next under its login.
    pub(super) fn hand_to(&mut self, login: &str, provider: &str) {
        let earlier = self.last_said_of(login);
        self.update_with_details(login, |account, details| {
            (account.provider, account.subject, account.provided) = (provider.into(), None, None);
            (details.statement, details.last_mapped, details.earlier) = (None, None, earlier);
        });
    }

    /// Moves an account with its sessions and tokens to another login. The old login counts as deleted.
    pub(crate) fn rename(&mut self, old: &str, new: &str) {
        let Some(moved) = self.after.accounts.get(old).cloned() else { return };
        let details = AccountDetails { earlier: self.last_said_of(new), ..moved.details };
        self.put_account(Account { login: new.into(), edited: self.version(), ..moved.account }, details);
        for session in self.open_sessions(|session| session.login == old && session.provider != ROOT_PROVIDER) {
            self.put_session(Session { login: new.into(), ..session });
        }
        for token in self.tokens_of(old) {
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
}
