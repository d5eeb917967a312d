//! A user, as the file and the database describe them together.

use rolecall_model::wire::{Provided, Status};
use rolecall_model::{Rights, Tenants};

use crate::store::Account;
use crate::users_file::{Entry, UsersFile};

/// A user: their account, and their entry in the file if they have one.
#[derive(Clone, Copy)]
pub struct Person<'a> {
    /// What the database knows.
    pub account: &'a Account,
    pub(super) file: &'a UsersFile,
    pub(super) declared: Option<(usize, &'a Rights)>,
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
