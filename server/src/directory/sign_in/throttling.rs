//! Counting failures, and making the next attempt wait.
//!
//! Failures are counted against the user whom a typed login names. Spellings that name nobody are counted together,
//! since a directory takes them all for one entry.

use std::collections::BTreeMap;
use std::time::Duration;

use rolecall_model::wire::{Millis, Status};
use tokio::time::timeout;

use super::SignIn;
use crate::auth::loose_form;
use crate::auth::throttle::{self, Client, Limit};
use crate::clock::DAY;
use crate::config::{LDAP_PROVIDER, ROOT_PROVIDER};
use crate::directory::commit::Write;
use crate::directory::state::{Actor, Snapshot};
use crate::directory::{Error, Result};
use crate::store::{Digest, Session};

/// The limits on one attempt with a password.
pub(super) struct Attempt {
    /// The login that its failures are counted against.
    counted_as: String,
    pub(super) limits: Vec<Limit>,
}

impl Attempt {
    /// The counter that the sign-in behind `session` clears. None if it may hold guesses at somebody else.
    pub(super) fn cleared_by(&self, snapshot: &Snapshot, session: &Session) -> Option<&Limit> {
        let is_own = if snapshot.settings.root_login() == Some(&self.counted_as) {
            session.provider == ROOT_PROVIDER
        } else {
            session.login == self.counted_as || snapshot.person(&self.counted_as).is_none()
        };
        let mut namesakes = snapshot.accounts.loosely(&self.counted_as).map(|dossier| &dossier.account);
        let reaches_another = namesakes.any(|other| {
            other.login != session.login && other.provider == LDAP_PROVIDER && other.status != Status::Deleted
        });
        self.limits.first().filter(|_| is_own && !reaches_another)
    }
}

fn counted_as(snapshot: &Snapshot, typed: &str) -> String {
    let root = snapshot.settings.root_login().filter(|&root| root == typed);
    root.or_else(|| snapshot.find(typed).map(|person| person.login())).map_or_else(|| loose_form(typed), String::from)
}

/// The root admin has no account to remember its clients in, so each is a counter.
fn root_mark(root: &str, mark: &str) -> String {
    format!("root:{}:{mark};", Digest::of(root).short())
}

/// Remembers that the root admin signed in from `client`.
pub(super) async fn note_root_client(write: &mut Write<'_>, session: &Session, client: &Client) -> Result<()> {
    for mark in client.marks() {
        write.sql.count(&root_mark(&session.login, &mark), session.started, session.started + 365 * DAY).await?;
    }
    Ok(())
}

impl SignIn<'_> {
    /// The limits on an attempt at the password of `typed`, unless one of them says to wait.
    pub(super) async fn begin_attempt(&self, typed: &str, client: &Client) -> Result<Attempt> {
        let (snapshot, now) = (self.keeper.snapshot(), self.keeper.clock.now());
        let mut familiar = snapshot.find(typed).map(|person| person.account.familiar.clone()).unwrap_or_default();
        for mark in client.marks().filter(|_| snapshot.settings.root_login() == Some(typed)) {
            if self.keeper.store.counter(&root_mark(typed, &mark), now).await?.total > 0 {
                familiar.push(mark);
            }
        }
        let counted_as = counted_as(&snapshot, typed);
        let limits = throttle::password_limits(&counted_as, client, &familiar);
        self.check_limits(&limits).await?;
        Ok(Attempt { counted_as, limits })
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
        let snapshot = self.keeper.snapshot();
        self.keeper
            .record(actor, |copy| {
                copy.lift_throttle(&counted_as(&snapshot, login));
                Ok(())
            })
            .await
    }

    /// Until when the logins behind some prefixes of counters have to wait. Nothing if the database is slow to say.
    pub(crate) async fn throttled(&self) -> BTreeMap<String, Millis> {
        let asking =
            self.keeper.store.counters_from(throttle::LOGINS, throttle::FREE_FAILURES, self.keeper.clock.now());
        let counters = timeout(Duration::from_secs(1), asking).await.ok().and_then(|found| found.ok());
        let waiting = |(id, total, expires): (String, i64, Millis)| {
            Some((throttle::waiting_prefix(&id, total)?.to_owned(), expires))
        };
        // The latest expiry comes first, and the last value of a key stays.
        counters.unwrap_or_default().into_iter().rev().filter_map(waiting).collect()
    }
}
