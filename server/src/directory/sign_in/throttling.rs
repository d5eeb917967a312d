//! Counting failures, and making the next attempt wait.

use super::SignIn;
use crate::auth::throttle::{self, Client, Limit};
use crate::directory::commit::Write;
use crate::directory::state::Actor;
use crate::directory::{Error, Result};

impl SignIn<'_> {
    pub(super) fn password_limits(&self, login: &str, client: &Client) -> Vec<Limit> {
        let snapshot = self.keeper.snapshot();
        let account = snapshot.account(snapshot.file.user(login).map_or(login, |entry| entry.name()));
        throttle::password_limits(login, client, account.map_or(&[], |account| &account.familiar))
    }

    pub(super) async fn check_limits(&self, limits: &[Limit]) -> Result<()> {
        let now = self.keeper.clock.now();
        let mut wait = 0;
        for limit in limits {
            wait = limit.wait(self.keeper.store.counter(&limit.id, now).await?, now).max(wait);
        }
        if wait > 0 { Err(Error::Throttled((wait + 999) / 1000)) } else { Ok(()) }
    }

    pub(super) async fn record_failure(
        &self,
        mut write: Write<'_>,
        actor: &Actor,
        action: &str,
        subject: &str,
        reason: String,
        limits: &[Limit],
    ) -> Result<()> {
        let mut copy = write.working_copy(actor);
        copy.audit(action, subject, reason);
        for limit in limits {
            write.sql.count(&limit.id, copy.now, copy.now + limit.memory).await?;
        }
        write.commit(copy).await
    }

    /// Forgets the failures against a login, from everywhere.
    pub(crate) async fn lift_throttle(&self, actor: &Actor, login: &str) -> Result<()> {
        let mut write = self.keeper.begin().await?;
        write.sql.forget_counters(&throttle::login_prefix(login)).await?;
        let copy = write.working_copy(actor);
        write.commit(copy).await
    }
}
