//! A set of changes while it is applied, and what every kind of change checks.

use std::collections::BTreeSet;

use rolecall_model::Right;
use rolecall_model::wire::Status;

use super::file_draft::FileDraft;
use super::working_copy::WorkingCopy;
use crate::directory::state::Caller;
use crate::directory::{Error, Result};
use crate::store::Rename;

/// A set of changes being applied.
pub(crate) struct Edit<'a> {
    pub(crate) copy: WorkingCopy,
    pub(crate) draft: FileDraft,
    /// Whose rights each change is checked against. `None` checks nothing.
    pub(crate) caller: Option<&'a Caller>,
    /// The version that the changes rest on.
    pub(crate) rests_on: Option<i64>,
    /// The logins that the changes name.
    pub(crate) addressed: BTreeSet<String>,
    pub(crate) renames: Vec<Rename>,
    pub(crate) notes: Vec<String>,
    /// The summary of the revision, where the one made from its audit entries would mislead.
    pub(crate) title: Option<String>,
    /// Whether a different hash stands for the same password.
    pub(crate) is_rehash: bool,
}

impl<'a> Edit<'a> {
    pub(super) fn new(copy: WorkingCopy, caller: Option<&'a Caller>) -> Self {
        Self {
            draft: FileDraft::new(copy.before.file.clone()),
            copy,
            caller,
            rests_on: None,
            addressed: BTreeSet::new(),
            renames: Vec::new(),
            notes: Vec::new(),
            title: None,
            is_rehash: false,
        }
    }

    pub(crate) fn require(&self, right: Right) -> Result<()> {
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

    pub(crate) fn check_user_fresh(&self, login: &str) -> Result<()> {
        self.check_fresh(
            self.copy.before.account(login).map_or(0, |account| account.edited),
            &format!("the user {login:?}"),
        )
    }

    pub(crate) fn check_roles_fresh(&self) -> Result<()> {
        self.check_fresh(self.copy.before.state.roles_version, "the roles")
    }

    /// Notes that a change names `login`, who must exist.
    pub(super) fn address(&mut self, login: &str) -> Result<()> {
        let policy = &self.copy.before.file.policy;
        if policy.declaration(login).is_some() && policy.position(login).is_none() {
            return Err(Error::Invalid(format!(
                "{login:?} is ignored, since another login differs from it only by case; mend that in the users file"
            )));
        }
        self.copy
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
}
