//! Reading the audit log. A login stands for its user, under whichever logins they had before.

use std::ops::Range;

use rolecall_model::wire::{AuditEntry, Millis};

use super::History;
use crate::directory::Result;
use crate::directory::change::{RENAMED_FROM, former_name};
use crate::store::{AuditFilter, FormerLogin};

impl History<'_> {
    /// The entries that match `filter` and lie within `span`, newest first.
    pub(crate) async fn audit(&self, mut filter: AuditFilter, span: Range<Millis>) -> Result<Vec<AuditEntry>> {
        if let Some(account) = self.snapshot.find_account(&filter.login) {
            filter.login.clone_from(&account.login);
        }
        let former = if filter.login.is_empty() { Vec::new() } else { self.former_logins(&filter.login).await? };
        Ok(self.store.audit_within(&filter, span, &former).await?)
    }

    /// Follows the renames back. Each former login counts from when the user got it until they gave it up.
    async fn former_logins(&self, login: &str) -> Result<Vec<FormerLogin>> {
        const MOST_FOLLOWED: usize = 20;
        let mut former = Vec::new();
        let mut arrival = self.store.arrival(login, i64::MAX, RENAMED_FROM).await?;
        while let Some((id, detail)) = arrival.filter(|_| former.len() < MOST_FOLLOWED) {
            let Some(login) = former_name(&detail) else { break };
            arrival = self.store.arrival(login, id, RENAMED_FROM).await?;
            former.push(FormerLogin { login: login.into(), entries: arrival.as_ref().map_or(0, |(id, _)| *id)..id });
        }
        Ok(former)
    }
}
