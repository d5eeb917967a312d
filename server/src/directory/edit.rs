//! What a change to a user or a setting does to the draft of the file and to the accounts.

use std::collections::BTreeSet;

use rolecall_model::wire::{Change, Info, ListEdit, NewPassword, Status, UserEdit};
use rolecall_model::{InvalidName, Right, Tenants, same_name, split_list, validate_login, validate_permission};

use super::draft::Draft;
use super::ledger::{Closing, Ledger};
use super::undo::Reversal;
use super::{Caller, Error, Result};
use crate::config::FILE_PROVIDER;
use crate::store::Rename;
use crate::users_file::{Entry, MAX_FILE_BYTES, NewEntry, StoredHash};

const MAX_INFO_BYTES: usize = 16 << 10;

/// A set of changes being applied.
pub(super) struct Edit<'a> {
    pub(super) ledger: Ledger,
    pub(super) draft: Draft,
    /// Whose rights each change is checked against. `None` checks nothing.
    pub(super) caller: Option<&'a Caller>,
    /// The version that the changes rest on.
    pub(super) rests_on: Option<i64>,
    /// The logins that the changes name.
    pub(super) addressed: BTreeSet<String>,
    pub(super) renames: Vec<Rename>,
    pub(super) notes: Vec<String>,
    /// The summary of the revision, where the one made from its audit entries would mislead.
    pub(super) title: Option<String>,
    /// Whether a different hash stands for the same password.
    pub(super) is_rehash: bool,
}

pub(super) fn invalid(what: &str, name: &str, error: &InvalidName) -> Error {
    let shown: String = name.chars().take(64).collect();
    Error::Invalid(format!("{shown:?} cannot be {what}: {error}"))
}

/// The items of a list as the file will read them back.
pub(super) fn clean_list(items: &[String]) -> Result<Vec<String>> {
    let checked = |item: &str| {
        validate_permission(item).map(|()| item.to_owned()).map_err(|error| invalid("a permission", item, &error))
    };
    items.iter().flat_map(|item| split_list(item)).map(checked).collect()
}

fn clean_info(info: &Info) -> Result<Info> {
    if serde_json::to_vec(info).map_or(true, |json| json.len() > MAX_INFO_BYTES) {
        return Err(Error::Invalid("the personal information is larger than the limit of 16 KiB".into()));
    }
    // JSON has a limit on nesting, and the stored record wraps these fields in levels of its own.
    fn depth(value: &serde_json::Value) -> usize {
        let children = value
            .as_array()
            .into_iter()
            .flatten()
            .chain(value.as_object().into_iter().flat_map(|object| object.values()));
        children.map(depth).max().map_or(0, |deepest| deepest + 1)
    }
    if info.other_info.values().any(|value| depth(value) > 32) {
        return Err(Error::Invalid("the free fields are nested deeper than the limit of 32".into()));
    }
    let filled = |text: &Option<String>| text.clone().filter(|text| !text.trim().is_empty());
    Ok(Info { name: filled(&info.name), email: filled(&info.email), other_info: info.other_info.clone() })
}

impl Edit<'_> {
    pub(super) fn apply(&mut self, change: &Change, reversals: &[Reversal]) -> Result<()> {
        match change {
            Change::CreateUser(user) => self.create_user(user),
            Change::UpdateUser(user) => self.require(Right::ADMINISTRATION_EDIT).and_then(|()| self.update_user(user)),
            Change::DeleteUser(login) => self.delete_user(login),
            Change::DisableUser(login) => self.set_status(login, Status::Disabled),
            Change::EnableUser(login) => self.set_status(login, Status::Active),
            Change::Grant(edit) => self.edit_lists(edit, ListEdit::granted),
            Change::Revoke(edit) => self.edit_lists(edit, ListEdit::revoked),
            Change::ResetTotp(login) => self.reset_totp(login),
            Change::CreateRole(role) => self.create_role(role).and_then(|()| self.check_role(&role.name)),
            Change::UpdateRole(role) => {
                self.update_role(role).and_then(|()| self.check_role(role.rename.as_ref().unwrap_or(&role.name)))
            }
            Change::DeleteRole(name) => self.delete_role(name),
            Change::AllowLegacyHashes(allowed) => self.allow_legacy_hashes(*allowed),
            Change::Undo(number) => reversals
                .iter()
                .filter(|reversal| reversal.number == *number)
                .try_for_each(|reversal| self.undo(reversal)),
        }
    }

    pub(super) fn require(&self, right: Right) -> Result<()> {
        self.caller.map_or(Ok(()), |caller| caller.require_any(&[right]))
    }

    fn check_fresh(&self, changed_at: i64, what: &str) -> Result<()> {
        match self.rests_on {
            Some(version) if changed_at > version => {
                Err(Error::Conflict(format!("{what} changed since this was loaded, so nothing was saved")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_user_fresh(&self, login: &str) -> Result<()> {
        self.check_fresh(
            self.ledger.before.account(login).map_or(0, |account| account.edited),
            &format!("the user {login:?}"),
        )
    }

    pub(super) fn check_roles_fresh(&self) -> Result<()> {
        self.check_fresh(self.ledger.before.state.roles_version, "the roles")
    }

    /// Notes that a change names `login`, who must exist.
    fn address(&mut self, login: &str) -> Result<()> {
        let policy = &self.ledger.before.file.policy;
        if policy.declaration(login).is_some() && policy.position(login).is_none() {
            return Err(Error::Invalid(format!(
                "{login:?} is ignored, since another login differs from it only by case; mend that in the users file"
            )));
        }
        self.ledger
            .after
            .account(login)
            .filter(|account| account.status != Status::Deleted)
            .ok_or_else(|| Error::no_user(login))?;
        // The guards judge what differs. This also refuses a change that happens to make no difference.
        if let Some(caller) = self.caller.filter(|caller| caller.snapshot.person(login).is_some()) {
            caller.check_not_above(login)?;
        }
        self.addressed.insert(login.into());
        Ok(())
    }

    /// Checks that `login` can be given to a user, who until now was called `former`.
    fn check_free(&mut self, login: &str, former: Option<&str>) -> Result<()> {
        validate_login(login).map_err(|error| invalid("a login", login, &error))?;
        let file = self.draft.claim(&[login])?;
        let declared = file.policy.declaration(login).map(|position| file.document.user(position).name());
        let after = &self.ledger.after;
        let is_external =
            |account: &&crate::store::Account| account.status != Status::Deleted && account.provider != FILE_PROVIDER;
        let external = match file.policy.is_case_sensitive() {
            true => after.account(login).filter(is_external),
            false => after.accounts().filter(is_external).find(|account| same_name(&account.login, login)),
        };
        // Creating the login of someone whom only a provider knows declares that very user.
        let external =
            external.map(|account| account.login.as_str()).filter(|known| former.is_some() || *known != login);
        let root = after.settings.root_login().filter(|root| *root == login);
        match declared.into_iter().chain(external).find(|&taken| Some(taken) != former).or(root) {
            Some(taken) => Err(Error::Exists(format!("the login {taken:?} is taken"))),
            None => Ok(()),
        }
    }

    pub(super) fn create_user(&mut self, user: &UserEdit) -> Result<()> {
        if user.rename.is_some() {
            return Err(Error::Invalid("a new user cannot be renamed".into()));
        }
        self.declare(&user.login)?;
        self.set_fields(user, &user.login, None)
    }

    /// Makes room for a new entry.
    pub(super) fn declare(&mut self, login: &str) -> Result<()> {
        self.require(Right::ADMINISTRATION_WRITE)?;
        self.check_free(login, None)?;
        self.addressed.insert(login.into());
        self.ledger.admit(login, "created");
        Ok(())
    }

    pub(super) fn update_user(&mut self, user: &UserEdit) -> Result<()> {
        self.check_user_fresh(&user.login)?;
        self.address(&user.login)?;
        if user.permissions.is_some() {
            self.check_roles_fresh()?;
        }
        let login = user.rename.as_ref().unwrap_or(&user.login);
        if *login != user.login {
            self.check_free(login, Some(&user.login))?;
            self.draft.rename_user(&user.login, login)?;
            self.ledger.rename(&user.login, login);
            self.addressed.insert(login.clone());
            self.renames.push(Rename::User(user.login.clone(), login.clone()));
        }
        let file = self.draft.claim(&[login])?;
        let entry = file.user(login);
        let concerns_file =
            user.rename.is_some() || user.password.is_some() || user.permissions.is_some() || user.tenants.is_some();
        if entry.is_some() || concerns_file {
            self.set_fields(user, login, entry)
        } else {
            self.set_account_fields(user, login)
        }
    }

    /// Edits `entry`, or without one adds it.
    fn set_fields(&mut self, user: &UserEdit, login: &str, entry: Option<Entry<'_>>) -> Result<()> {
        let permissions = user.permissions.as_deref().map(clean_list).transpose()?;
        let password = user.password.as_ref().map(|password| self.checked_hash(login, password)).transpose()?;
        let tenants = user.tenants.as_deref().map(str::trim);
        if let Some(item) = split_list(tenants.unwrap_or_default()).find(|item| !Tenants::is_valid_item(item)) {
            return Err(Error::Invalid(format!(
                "{item:?} is no tenant: write an id of letters, digits, _ and -, or * for all, or - for none"
            )));
        }
        if let Some(tenants) = tenants.filter(|tenants| tenants.contains(char::is_control)) {
            return Err(invalid("a list of tenants", tenants, &InvalidName::Control));
        }
        let tenants = tenants.filter(|&tenants| tenants != "*" || entry.is_some_and(|entry| entry.tenants().is_some()));

        if let Some(entry) = entry {
            let editor = &mut self.draft.editor;
            password.inspect(|&password| editor.set(entry, "password", password));
            permissions.inspect(|permissions| editor.set_permissions(entry, permissions));
            tenants.inspect(|tenants| editor.set(entry, "tenants", Some(tenants)));
        } else {
            // An entry without tenants has them all, which would swamp those that a provider assigns.
            let provider = self.ledger.after.account(login).map(|account| &account.provider);
            let assigns_tenants = provider.is_some_and(|id| self.ledger.after.settings.tenant_providers.contains(id));
            let tenants = tenants.or((user.tenants.is_none() && assigns_tenants).then_some(""));
            let list = self.ledger.before.file.document.join(&permissions.unwrap_or_default());
            let attributes = [
                ("name", Some(login)),
                ("password", password.flatten()),
                ("permissions", Some(&list)),
                ("tenants", tenants),
            ];
            let given = attributes.into_iter().filter_map(|(name, value)| Some((name, value?)));
            self.draft.editor.add_user(given.fold(NewEntry::default(), |entry, (name, value)| entry.with(name, value)));
        }
        self.set_account_fields(user, login)
    }

    /// The value to store, or `None` to store none.
    fn checked_hash<'p>(&mut self, login: &str, password: &'p NewPassword) -> Result<Option<&'p str>> {
        let NewPassword::Hash(hash) = password else { return Ok(None) };
        match StoredHash::of(hash.0.trim()) {
            StoredHash::Malformed(reason) => {
                return Err(Error::Invalid(format!("the pre-hashed value is no usable hash: {reason}")));
            }
            StoredHash::None | StoredHash::ClearText => {
                return Err(Error::Invalid("the pre-hashed value is no hash; `rolecall hash` makes one".into()));
            }
            kind if !kind.is_usable(self.ledger.before.file.document.allows_legacy_hashes()) => {
                self.notes.push(format!(
                    "The hash of {login} is a legacy one, and signs nobody in while unsafe-hashes is false."
                ));
            }
            _ => {}
        }
        Ok(Some(hash.0.trim()))
    }

    fn set_account_fields(&mut self, user: &UserEdit, login: &str) -> Result<()> {
        if let Some(info) = user.info.as_ref().map(clean_info).transpose()? {
            self.ledger.update(login, |account| account.info = info);
        }
        if let Some(provider) = &user.provider {
            let known = &self.ledger.after.settings.providers;
            if provider != FILE_PROVIDER && !known.contains(provider) {
                return Err(Error::Invalid(format!(
                    "{provider:?} is not a configured provider; there are: {}",
                    known.join(", ")
                )));
            }
            if provider == FILE_PROVIDER && self.draft.settled()?.user(login).is_none() {
                return Err(Error::Invalid(format!(
                    "{login:?} is not in the users file, so the account cannot belong to it"
                )));
            }
            self.ledger.update(login, |account| {
                (account.provider, account.subject, account.provided) = (provider.clone(), None, None)
            });
            self.ledger.close(login, Closing { cause: "provider changed", tokens_too: false, spares_actor: true });
        }
        if self.ledger.touched.contains(login) {
            self.ledger.mark_edited(login);
        }
        Ok(())
    }

    pub(super) fn delete_user(&mut self, login: &str) -> Result<()> {
        self.require(Right::ADMINISTRATION_WRITE)?;
        self.check_user_fresh(login)?;
        self.address(login)?;
        let file = self.draft.claim(&[login])?;
        self.draft.entries(&file, login).into_iter().for_each(|entry| self.draft.editor.remove_user(entry));
        self.ledger.set_status(login, Status::Deleted, "deleted");
        Ok(())
    }

    fn set_status(&mut self, login: &str, status: Status) -> Result<()> {
        self.require(Right::ADMINISTRATION_EDIT)?;
        self.address(login)?;
        self.ledger.set_status(login, status, if status == Status::Active { "enabled" } else { "disabled" });
        Ok(())
    }

    fn edit_lists(&mut self, edit: &ListEdit, edited: fn(&ListEdit, &[String]) -> Vec<String>) -> Result<()> {
        self.require(Right::ADMINISTRATION_EDIT)?;
        let items = ListEdit { logins: Vec::new(), permissions: clean_list(&edit.permissions)? };
        let logins: Vec<&str> = edit.logins.iter().map(String::as_str).collect::<BTreeSet<_>>().into_iter().collect();
        if logins.len() * items.permissions.iter().map(|item| item.len() + 1).sum::<usize>() > MAX_FILE_BYTES / 8 {
            return Err(Error::Invalid("these are too many permissions for so many users at once; use a role".into()));
        }
        self.check_roles_fresh()?;
        let file = self.draft.claim(&logins)?;
        for login in logins {
            self.check_user_fresh(login)?;
            self.address(login)?;
            let entry = file.user(login);
            let old = entry.map(Entry::list).unwrap_or_default();
            let new = edited(&items, &old);
            if new != old {
                self.set_fields(&UserEdit { permissions: Some(new), ..UserEdit::default() }, login, entry)?;
            }
        }
        Ok(())
    }

    fn reset_totp(&mut self, login: &str) -> Result<()> {
        self.require(Right::ADMINISTRATION_EDIT)?;
        self.address(login)?;
        if self.ledger.after.account(login).is_some_and(|account| account.totp.is_some()) {
            self.ledger.update(login, |account| account.totp = None);
            self.ledger.close(login, Closing { cause: "second factor reset", tokens_too: false, spares_actor: true });
        }
        Ok(())
    }

    pub(super) fn allow_legacy_hashes(&mut self, allowed: bool) -> Result<()> {
        // Both directions decide whether an administrator's legacy hash opens their account.
        let file = self.draft.settled()?;
        let has_legacy_hash =
            |position| matches!(StoredHash::of(file.document.user(position).password()), StoredHash::Legacy(_));
        let concerns_administrator =
            file.policy.users().any(|(position, _, rights)| rights.is_administrator() && has_legacy_hash(position));
        self.require(if allowed || concerns_administrator { Right::ANY } else { Right::ADMINISTRATION_EDIT })?;
        if file.document.allows_legacy_hashes() != allowed {
            self.draft.editor.allow_legacy_hashes(&file.document, allowed);
        }
        self.draft.settled().map(drop)
    }
}
