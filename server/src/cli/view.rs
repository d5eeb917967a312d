//! What the commands that only read work from. They never record anything, so any file can be looked at safely.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rolecall_model::wire::{Provided, Status};
use rolecall_model::{Catalog, Right, nearest};

use super::{Failure, Installation, terminal};
use crate::config::FILE_PROVIDER;
use crate::store::Account;
use crate::users_file::{Location, UsersFile};

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>, Failure> {
    Location(path.into()).read().map_err(|error| Failure::Message(format!("{}: {error}", path.display())))
}

pub(super) fn read_file(path: &Path, catalog: &Catalog) -> Result<UsersFile, Failure> {
    UsersFile::read(read_bytes(path)?, catalog)
        .map_err(|error| Failure::Message(format!("{}: {error}", path.display())))
}

/// The users file, with statuses and providers' roles where there is a database.
pub(super) struct View {
    pub(super) file: Arc<UsersFile>,
    accounts: BTreeMap<String, Account>,
}

/// A user with the list in force for them.
pub(super) struct Holder<'a> {
    pub(super) login: &'a str,
    pub(super) list: Vec<&'a str>,
    pub(super) is_disabled: bool,
}

impl View {
    pub(super) async fn load(installation: Installation) -> Result<Self, Failure> {
        let Installation { paths, config } = &installation;
        let on_disk = config
            .database_url
            .is_none()
            .then(|| read_file(&paths.users, &config.catalog).map(Arc::new))
            .transpose()?;
        let has_database = installation.has_database();
        match (on_disk, if has_database { Some(installation.open_existing().await) } else { None }) {
            (file, Some(Ok(directory))) => {
                let snapshot = directory.snapshot();
                let present = snapshot.accounts().filter(|account| account.status != Status::Deleted);
                let accounts = present.map(|account| (account.login.clone(), account.clone())).collect();
                Ok(Self { file: file.unwrap_or_else(|| snapshot.file.clone()), accounts })
            }
            (Some(file), unreadable) => {
                if let Some(Err(error)) = unreadable {
                    terminal::note(&format!("answering from the file alone: {error}"));
                }
                Ok(Self { file, accounts: BTreeMap::new() })
            }
            (None, Some(Err(error))) => Err(error),
            (None, None) => Err(Failure::Message("there is neither a users file nor a database".into())),
        }
    }

    /// Every user, sorted by login.
    pub(super) fn holders(&self) -> Vec<Holder<'_>> {
        let declared = self.file.policy.users().map(|(_, login, _)| login);
        let external = self.accounts.values().filter(|account| {
            account.provider != FILE_PROVIDER && self.file.policy.declaration(&account.login).is_none()
        });
        let mut logins: Vec<&str> = declared.chain(external.map(|account| account.login.as_str())).collect();
        logins.sort_unstable();
        let holder = |login| {
            let account = self.accounts.get::<str>(login);
            let file_list = self.file.user(login).into_iter().flat_map(|entry| entry.permissions());
            let list =
                Provided::list(account.and_then(|account| account.provided.as_ref()), self.file.roles(), file_list)
                    .collect();
            Holder { login, list, is_disabled: account.is_some_and(|account| account.status == Status::Disabled) }
        };
        logins.into_iter().map(holder).collect()
    }

    /// The rights that a name on the command line stands for: one, or the three of `<object>_all`.
    pub(super) fn rights(&self, name: &str) -> Result<Vec<Right>, Failure> {
        let catalog = self.file.roles().catalog();
        catalog.requirement(name).map(|rights| rights.iter().collect()).ok_or_else(|| {
            let names: Vec<String> = catalog.rights().map(|right| catalog.name(right)).collect();
            let hint = nearest(name, names.iter().map(String::as_str)).map(|name| format!("; did you mean {name}?"));
            Failure::Message(format!("{name:?} is not a right{}", hint.unwrap_or_default()))
        })
    }
}
