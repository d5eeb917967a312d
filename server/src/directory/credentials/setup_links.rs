//! The link by which the first administrator is created. The server prints it, and it works once.

use rolecall_model::wire::Secret;

use super::Credentials;
use crate::auth::secret;
use crate::clock::DAY;
use crate::directory::state::{Actor, Via};
use crate::directory::{Error, Result};
use crate::store::{Digest, SETUP_LINKS};

fn link_id(key: &str) -> String {
    format!("{SETUP_LINKS}{}", Digest::of(key))
}

pub(crate) fn spent_link() -> Error {
    Error::Forbidden("this set-up link is wrong, has expired or was already used".into())
}

impl Credentials<'_> {
    /// The key of a new set-up link, good for a day.
    pub(crate) async fn new_setup_key(&self) -> Result<Secret> {
        let key = secret::random();
        let mut write = self.keeper.begin().await?;
        let copy = write.working_copy(&Actor::local(Via::Server, ""));
        write.sql.count(&link_id(&key), copy.now, copy.now + DAY).await?;
        write.commit(copy).await?;
        Ok(Secret(key))
    }

    /// Refuses a key that opens nothing.
    pub(crate) async fn check_setup_key(&self, key: &str) -> Result<()> {
        let is_valid = self.keeper.snapshot().needs_setup()
            && self.keeper.store.counter(&link_id(key), self.keeper.clock.now()).await?.total > 0;
        if is_valid { Ok(()) } else { Err(spent_link()) }
    }

    pub(crate) async fn forget_setup_keys(&self) -> Result<()> {
        let mut write = self.keeper.begin().await?;
        write.sql.forget_counters(SETUP_LINKS).await?;
        let copy = write.working_copy(&Actor::local(Via::Server, ""));
        write.commit(copy).await
    }
}
