//! Undoing a revision: its difference is reversed on today's file, and later changes stay.
//!
//! Passwords are never part of it. A user who comes back has none.

use std::sync::Arc;

use foldhash::HashSet;
use rolecall_model::wire::{ChangedLine, ImpactReport, ListEdit, Outcome, RoleEdit, UserEdit};
use rolecall_model::{Impact, Right, same_name};
use tokio::task::block_in_place;

use super::draft::Draft;
use super::edit::Edit;
use super::{Directory, Error, Result};
use crate::store::{Rename, StoreError};
use crate::users_file::{Entry, NewEntry, UsersFile, changed_lines};

/// A revision with the state before it.
pub(super) struct Reversal {
    pub(super) number: i64,
    before: Arc<UsersFile>,
    after: Arc<UsersFile>,
    renames: Vec<Rename>,
}

impl Directory {
    async fn revision(&self, number: i64) -> Result<Option<Arc<UsersFile>>> {
        let Some(bytes) = self.store.revision_content(number).await? else { return Ok(None) };
        let file = block_in_place(|| UsersFile::read(bytes, &self.config.catalog))
            .map_err(|_| StoreError::Damaged("revision"))?;
        Ok(Some(file.into()))
    }

    /// A revision, and the one before it unless it is the oldest kept.
    async fn revision_pair(&self, number: i64) -> Result<(Option<Arc<UsersFile>>, Arc<UsersFile>)> {
        let after =
            self.revision(number).await?.ok_or_else(|| Error::NotFound(format!("there is no revision {number}")))?;
        Ok((self.revision(number - 1).await?, after))
    }

    pub(super) async fn reversal(&self, number: i64) -> Result<Reversal> {
        let (before, after) = self.revision_pair(number).await?;
        let before = before.ok_or_else(|| {
            Error::Conflict(format!("revision {number} is the oldest one kept, so it cannot be undone"))
        })?;
        Ok(Reversal { number, before, after, renames: self.store.revision_renames(number).await? })
    }

    /// What a revision did to the rights of the file's users, and to its lines.
    pub async fn describe_revision(&self, number: i64) -> Result<Outcome> {
        let (before, after) = self.revision_pair(number).await?;
        let (impact, lines, notes): (ImpactReport, Vec<ChangedLine>, _) = match before {
            Some(before) => block_in_place(|| {
                let impact = Impact::between(&before.policy, &after.policy).report(&self.config.catalog);
                (impact, changed_lines(&before.document, &after.document), Vec::new())
            }),
            None => (
                ImpactReport::default(),
                Vec::new(),
                vec!["This is the oldest revision kept, so there is nothing to compare it with.".into()],
            ),
        };
        Ok(Outcome { version: self.snapshot().state.version, impact, lines, notes })
    }
}

/// `current` with the change from `before` to `after` taken back.
fn reverted(before: Vec<String>, after: &[String], current: &[String]) -> Vec<String> {
    if current == after {
        return before;
    }
    let only_in = |list: &[String], other: &[String]| ListEdit {
        logins: Vec::new(),
        permissions: list.iter().filter(|item| !other.iter().any(|known| same_name(known, item))).cloned().collect(),
    };
    only_in(&before, after).granted(&only_in(after, &before).revoked(current))
}

fn overtaken(what: &str) -> Error {
    Error::Conflict(format!("{what} changed again since that revision, so it cannot be undone as a whole"))
}

impl Edit<'_> {
    pub(super) fn undo(&mut self, reversal: &Reversal) -> Result<()> {
        let Reversal { number, before, after, renames } = reversal;
        let is_latest_state = self.draft.settled()?.document.bytes() == after.document.bytes();
        self.title = Some(format!("undo revision {number}"));

        // With the renames taken back on both sides, what remains can be compared name by name.
        let mut renamed_back = Draft::new(after.clone());
        for rename in renames.iter().rev() {
            match rename {
                Rename::User(old, new) => {
                    renamed_back.rename_user(new, old)?;
                    self.require(Right::ADMINISTRATION_EDIT)?;
                    self.update_user(&UserEdit {
                        login: new.clone(),
                        rename: Some(old.clone()),
                        ..UserEdit::default()
                    })?;
                }
                Rename::Role(old, new) => {
                    renamed_back.rename_role(new, Some(old))?;
                    let permissions = self.role_list(new)?.ok_or_else(|| overtaken(&format!("the role {new:?}")))?;
                    self.update_role(&RoleEdit { name: new.clone(), rename: Some(old.clone()), permissions })?;
                }
            }
        }
        let after = renamed_back.settled()?;
        self.undo_users(before, &after)?;
        self.undo_roles(before, &after)?;
        self.undo_settings(before, &after)?;

        // Where no password is at stake, the latest change is undone to the byte, comments and layout included.
        let passwords = |file: &'_ UsersFile| -> Vec<(String, String)> {
            file.document
                .users()
                .filter(|user| !user.password().is_empty())
                .map(|user| (user.name().into(), user.password().into()))
                .collect()
        };
        let now = self.draft.settled()?;
        let standings =
            |file: &UsersFile| file.policy.users().map(|(_, login, _)| login.to_owned()).collect::<HashSet<_>>();
        if is_latest_state
            && passwords(before) == passwords(&now)
            && standings(before) == standings(&now)
            && before.document.migration().is_none()
        {
            self.require(Right::ADMINISTRATION_EDIT).or_else(|_| self.require(Right::ADMINISTRATION_WRITE))?;
            self.draft.replace(before.document.bytes().into_owned())?;
        }
        Ok(())
    }

    fn undo_users(&mut self, before: &UsersFile, after: &UsersFile) -> Result<()> {
        let current = self.draft.settled()?;
        for (login, old, new) in before.policy.pair_with(&after.policy) {
            let (old, new) = (old.map(|at| before.document.user(at)), new.map(|at| after.document.user(at)));
            let now = current.user(login).filter(|entry| entry.name() == login);
            let changed_again = || overtaken(&format!("the user {login:?}"));
            match (old, new) {
                (Some(old), Some(new)) if old.is_written_like(new) => {}
                (Some(old), Some(new)) => self.undo_user(old, new, now.ok_or_else(changed_again)?)?,
                (None, Some(_)) if now.is_some() && before.policy.declaration(login).is_none() => {
                    self.delete_user(login)?
                }
                (Some(_), None) if now.is_some() => return Err(changed_again()),
                (Some(old), None) => {
                    self.declare(login)?;
                    self.draft.editor.add_user(NewEntry::without_password(old));
                    self.notes.extend(
                        (!old.password().is_empty()).then(|| format!("{login} comes back without a password.")),
                    );
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn undo_user(&mut self, old: Entry<'_>, new: Entry<'_>, now: Entry<'_>) -> Result<()> {
        let mut user = UserEdit { login: old.name().into(), ..UserEdit::default() };
        if old.password() != new.password() {
            self.notes.push(format!("The password of {} stays as it is: an undo never brings one back.", user.login));
        }
        if !old.permissions().eq(new.permissions()) {
            user.permissions = Some(reverted(old.list(), &new.list(), &now.list()));
        }
        if old.tenants() != new.tenants() {
            if now.tenants() != new.tenants() {
                return Err(overtaken(&format!("the tenants of {:?}", user.login)));
            }
            user.tenants = Some(old.tenants().unwrap_or("*").into());
        }
        if user.permissions.is_none() && user.tenants.is_none() {
            return Ok(());
        }
        self.require(Right::ADMINISTRATION_EDIT)?;
        self.update_user(&user)
    }

    fn role_list(&mut self, name: &str) -> Result<Option<Vec<String>>> {
        Ok(list_of(&*self.draft.settled()?, name))
    }

    fn undo_roles(&mut self, before: &UsersFile, after: &UsersFile) -> Result<()> {
        let (old_roles, new_roles) = (before.roles().definitions(), after.roles().definitions());
        let unchanged: HashSet<_> = new_roles.iter().map(|role| (&role.name, &role.permissions)).collect();
        for role in old_roles.iter().filter(|role| !unchanged.contains(&(&role.name, &role.permissions))) {
            let edit = |permissions| RoleEdit { name: role.name.clone(), rename: None, permissions };
            match (list_of(after, &role.name), self.role_list(&role.name)?) {
                (None, None) => self.create_role(&edit(role.permissions.clone()))?,
                (Some(new), Some(now)) => self.update_role(&edit(reverted(role.permissions.clone(), &new, &now)))?,
                _ => return Err(overtaken(&format!("the role {:?}", role.name))),
            }
        }
        let existed: HashSet<_> = old_roles.iter().map(|role| rolecall_model::fold_case(&role.name)).collect();
        for role in new_roles.iter().filter(|role| !existed.contains(&rolecall_model::fold_case(&role.name))) {
            if self.role_list(&role.name)?.is_some() {
                self.delete_role(&role.name)?;
            }
        }
        Ok(())
    }

    fn undo_settings(&mut self, before: &UsersFile, after: &UsersFile) -> Result<()> {
        let (before, after) = (&before.document, &after.document);
        if before.allows_legacy_hashes() != after.allows_legacy_hashes() {
            self.allow_legacy_hashes(before.allows_legacy_hashes())?;
        }
        if before.is_case_sensitive() != after.is_case_sensitive() {
            self.require(Right::ANY)?;
            let file = self.draft.settled()?;
            self.draft.editor.set_root(&file.document, "case-sensitivity", &before.is_case_sensitive().to_string());
        }
        Ok(())
    }
}

fn list_of(file: &UsersFile, role: &str) -> Option<Vec<String>> {
    file.roles().position(role).map(|position| file.roles().definitions()[position].permissions.clone())
}
