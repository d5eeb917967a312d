//! Leaving the file, and coming back.
//!
//! A deleted account keeps its restrictions aside until it is purged: being disabled, its second factor and its
//! provider. An entry that is recognisably the same gets them back, so that no accident lifts one.

use rolecall_model::wire::{Info, Status};

use super::working_copy::WorkingCopy;
use crate::config::FILE_PROVIDER;
use crate::directory::state::Dossier;
use crate::store::{Departure, Digest, TokenDetails};

fn restrictions_of(dossier: &Dossier) -> Departure {
    let account = &dossier.account;
    Departure {
        is_deliberate: false,
        passwords: Vec::new(),
        was_disabled: account.status == Status::Disabled,
        totp: account.totp.clone(),
        familiar: account.familiar.clone(),
        renamed_to: None,
    }
}

impl Departure {
    /// Whether an entry with this value of `password` is the one that left.
    ///
    /// After an accident only another hash tells a newcomer. After a deletion only the same hash tells a return.
    pub(super) fn fits(&self, password: &str) -> bool {
        let is_unknowable = password.trim().is_empty() || self.passwords.is_empty();
        if is_unknowable { !self.is_deliberate } else { self.passwords.contains(&Digest::of(password)) }
    }
}

impl WorkingCopy {
    pub(super) fn departure(&self, login: &str) -> Option<&Departure> {
        self.after.accounts.get(login)?.details.departure.as_deref()
    }

    /// The digests of the password that `login` had before this write.
    fn former_passwords(&self, login: &str, dossier: &Dossier) -> Vec<Digest> {
        let (file, origin) = (&self.before.file, self.origins.get(login).map_or(login, String::as_str));
        let ignored =
            || file.policy.declaration(origin).and(file.document.users().find(|entry| entry.name() == origin));
        let password = file.user(origin).or_else(ignored).map_or("", |entry| entry.password());
        match Digest::of(password) {
            _ if password.trim().is_empty() => Vec::new(),
            digest if dossier.details.same_password.contains(&digest) => dossier.details.same_password.clone(),
            digest => vec![digest],
        }
    }

    fn depart(&mut self, login: &str, is_deliberate: bool, reason: &str) {
        let Some(dossier) = self.after.accounts.get(login).filter(|_| self.is_present(login)) else { return };
        let departure =
            Departure { is_deliberate, passwords: self.former_passwords(login, dossier), ..restrictions_of(dossier) };
        self.update_with_details(login, |account, details| {
            (account.provided, account.totp, account.familiar) = (None, None, Vec::new());
            details.departure = Some(departure.into());
        });
        self.set_status(login, Status::Deleted, reason);
        self.mark_edited(login);
    }

    /// Deletes a user because someone asked for it. Their tokens are revoked.
    pub(crate) fn delete(&mut self, login: &str, reason: &str) {
        self.depart(login, true, reason);
        self.revoke_tokens(login, |_| true);
    }

    /// Deletes a user whose entry is no longer in the file, perhaps by accident. Their tokens are suspended.
    pub(super) fn drop_out(&mut self, login: &str) {
        self.depart(login, false, "removed from the users file");
        self.suspend_tokens(login);
    }

    pub(super) fn suspend_tokens(&mut self, login: &str) {
        for token in self.tokens_of(login) {
            let details = self.after.tokens.details(&token.id);
            if !details.is_suspended {
                self.audit_token("token.suspend", &token);
                self.put_token_with(token, TokenDetails { is_suspended: true, ..details });
            }
        }
    }

    /// Moves a user with their sessions and tokens to another login. The old login counts as deleted.
    pub(super) fn rename(&mut self, old: &str, new: &str) {
        self.carry_over(old, new);
        self.delete(old, &format!("renamed to {new}"));
        self.note_renamed(old, new);
        let origin = self.origins.remove(old).unwrap_or_else(|| old.into());
        self.origins.insert(new.into(), origin);
    }

    fn note_renamed(&mut self, old: &str, new: &str) {
        self.update_with_details(old, |_, details| {
            details.departure.iter_mut().for_each(|departure| departure.renamed_to = Some(new.into()));
        });
    }

    /// Brings a deleted account back with its restrictions and its provider. Suspended tokens stay so.
    pub(super) fn readmit(&mut self, login: &str, reason: &str) {
        let mut departure = None;
        self.update_with_details(login, |_, details| departure = details.departure.take());
        // An account that was deleted before departures were kept still tells its status.
        let by_history = || {
            let step = self.after.account(login).and_then(|account| account.history.iter().rev().nth(1));
            step.is_some_and(|step| step.status == Status::Disabled)
        };
        let was_disabled = departure.as_ref().map_or_else(by_history, |departure| departure.was_disabled);
        self.set_status(login, if was_disabled { Status::Disabled } else { Status::Active }, reason);
        if let Some(departure) = departure {
            self.update(login, |account| (account.totp, account.familiar) = (departure.totp, departure.familiar));
        }
        self.mark_edited(login);
    }

    /// Puts on `login` the restrictions of the account `other`, which is the same user.
    pub(super) fn restrict_like(&mut self, login: &str, other: &str) {
        let Some(other) = self.after.accounts.get(other).cloned() else { return };
        let restrictions = other.details.departure.as_deref().cloned().unwrap_or_else(|| restrictions_of(&other));
        if restrictions.was_disabled {
            self.set_status(login, Status::Disabled, &format!("as {} was", other.account.login));
        }
        self.update(login, |account| account.totp = account.totp.take().or(restrictions.totp));
    }

    /// Binds `login` to the provider of the account `other`, unless it has one of its own.
    pub(super) fn bind_like(&mut self, login: &str, other: &str) {
        let Some(other) = self.after.accounts.get(other).cloned() else { return };
        self.update_with_details(login, |account, details| {
            if account.provider == FILE_PROVIDER {
                (account.provider, account.subject) = (other.account.provider, other.account.subject);
                (details.statement, details.last_mapped) = (other.details.statement, other.details.last_mapped);
            }
        });
    }

    /// Lets the new entry `new` go on where `old`, which has just dropped out, left off.
    pub(super) fn take_over(&mut self, new: &str, old: &str) {
        let Some(former) = self.after.accounts.get(old).cloned() else { return };
        self.admit(new, &format!("renamed from {old} in the users file"));
        self.restrict_like(new, old);
        self.bind_like(new, old);
        self.update_with_details(new, |account, details| {
            if former.account.info != Info::default() {
                account.info = former.account.info;
            }
            account.last_login = account.last_login.max(former.account.last_login);
            details.same_password = former.details.same_password;
        });
        self.move_tokens(old, new);
        self.note_renamed(old, new);
    }
}
