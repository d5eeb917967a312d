//! What a change to a custom role does to the draft of the file, and to what refers to the role.

use rolecall_model::wire::RoleEdit;
use rolecall_model::{Right, same_name, validate_role_name};

use super::edit::Edit;
use super::input::invalid;
use crate::directory::{Error, Result};
use crate::store::{Rename, Token};
use crate::users_file::{NewEntry, unmasked};

impl Edit {
    fn check_role_name(&mut self, name: &str, former: Option<&str>) -> Result<()> {
        if !self.is_restoring {
            validate_role_name(name).map_err(|error| invalid("the name of a role", name, &error))?;
        }
        match self.draft.settled()?.roles().position(name) {
            Some(_) if !former.is_some_and(|former| same_name(former, name)) => {
                Err(Error::Exists(format!("there is already a role {name:?}")))
            }
            _ => Ok(()),
        }
    }

    /// Refuses a role that the file would reject.
    pub(crate) fn check_role(&mut self, name: &str) -> Result<()> {
        let file = self.draft.settled()?;
        let reason = file.roles().position(name).and_then(|position| file.roles().describe_rejection(position));
        reason.map_or(Ok(()), |reason| Err(Error::Invalid(format!("the role {name:?} would be rejected: {reason}"))))
    }

    fn existing_role(&mut self, name: &str) -> Result<usize> {
        self.check_roles_fresh()?;
        self.draft
            .settled()?
            .roles()
            .position(name)
            .ok_or_else(|| Error::NotFound(format!("there is no custom role {name:?}")))
    }

    pub(crate) fn create_role(&mut self, role: &RoleEdit) -> Result<()> {
        self.require(Right::ADMINISTRATION_WRITE);
        self.check_roles_fresh()?;
        self.check_role_name(&role.name, None)?;
        let list = self.copy.before.file.document.join(&self.list(&role.permissions)?);
        self.draft.editor.add_role(NewEntry::default().with("name", &role.name).with("permissions", &list));
        self.draft.settled().map(drop)
    }

    pub(crate) fn update_role(&mut self, role: &RoleEdit) -> Result<()> {
        self.require(Right::ADMINISTRATION_EDIT);
        let position = self.existing_role(&role.name)?;
        let file = self.draft.settled()?;
        let entry = file.document.role(position);
        let list = unmasked(file.roles(), self.list(&role.permissions)?, entry.permissions());
        self.draft.editor.set_permissions(entry, &list);
        let old = &file.roles().definitions()[position].name;
        if let Some(new) = role.rename.as_ref().filter(|new| *new != old) {
            self.check_role_name(new, Some(old))?;
            self.rename_role(old, Some(new))?;
            self.renames.push(Rename::Role(old.clone(), new.clone()));
        }
        self.draft.settled().map(drop)
    }

    pub(crate) fn delete_role(&mut self, name: &str) -> Result<()> {
        self.require(Right::ADMINISTRATION_WRITE);
        self.existing_role(name)?;
        self.rename_role(name, None)
    }

    /// Renames or removes a role in the file and in the lists of tokens. A provider goes on saying the old name.
    fn rename_role(&mut self, old: &str, new: Option<&str>) -> Result<()> {
        let renaming = self.draft.rename_role(old, new)?;
        let names_it = |list: &[String]| list.iter().any(|item| renaming.concerns(item));
        for token in self.copy.live_tokens(|token| token.permissions.as_deref().is_some_and(names_it)) {
            self.copy.put_token(Token {
                permissions: token.permissions.as_deref().map(|list| renaming.list(list)),
                ..token
            });
        }
        let mappings = self.copy.before.settings.mappings.all();
        let is_respelt = new.is_some_and(|new| same_name(old, new));
        for (provider, _) in mappings.filter(|(_, mapping)| !is_respelt && mapping.names_role(old)) {
            self.notes.push(format!("The properties let {provider} assign the role {old}: change that mapping too."));
        }
        Ok(())
    }
}
