//! New hashes that a user brings about by proving their password.

use rolecall_model::Right;

use super::edit::Edit;
use crate::directory::{Error, Result};

impl Edit {
    /// Replaces the hash `old` of `login` by `new`. False if they have another by now.
    fn swap_hash(&mut self, login: &str, old: &str, new: &str) -> Result<bool> {
        let file = self.draft.claim(&[login])?;
        let entry = file.user(login).filter(|entry| entry.password() == old);
        entry.inspect(|&entry| self.draft.editor.set(entry, "password", Some(new)));
        Ok(entry.is_some())
    }

    /// Changes the caller's password. They have just proved the one of the hash `old`, so the way in is theirs,
    /// whatever it or any other way into the account opens.
    pub(crate) fn change_own_password(&mut self, login: &str, old: &str, new: &str) -> Result<()> {
        self.require(Right::USER_ACCOUNT_EDIT);
        self.is_guarded = false;
        let overtaken = || Error::Conflict("the password was changed meanwhile, so nothing was saved".into());
        self.swap_hash(login, old, new)?.then_some(()).ok_or_else(overtaken)
    }

    /// Replaces a legacy hash by a modern one of the same password.
    pub(crate) fn rehash(&mut self, login: &str, old: &str, new: &str) -> Result<()> {
        if self.swap_hash(login, old, new)? {
            self.copy.note_same_password(login, old, new);
            self.title = Some(format!("re-hash the legacy password of {login}"));
        }
        Ok(())
    }
}
