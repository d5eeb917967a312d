//! From what a request presents to its caller.

use super::Credentials;
use crate::directory::state::{Caller, Credential};
use crate::directory::{Error, Result};

impl Credentials<'_> {
    /// Finds the caller, and counts the request as a use of the session or token. It may still owe a code.
    pub(crate) async fn identify(&self, credential: Credential) -> Result<Caller> {
        self.recognise(credential).await.inspect(|caller| caller.touch(self.keeper.clock.now()))
    }

    /// Finds the caller of a request that no person made, and that must not keep an idle session alive.
    pub(crate) async fn recognise(&self, credential: Credential) -> Result<Caller> {
        if !self.keeper.is_current() {
            return Err(Error::Unavailable("this replica is cut off from its database".into()));
        }
        if let Some(caller) = self.keeper.snapshot().caller(credential, self.keeper.clock.now()) {
            return Ok(caller);
        }
        // Another replica may have issued it a moment ago.
        if self.keeper.disk.is_none()
            && let Ok(_permit) = self.second_looks.try_acquire()
        {
            Box::pin(self.keeper.sync()).await.ok();
        }
        self.keeper.snapshot().caller(credential, self.keeper.clock.now()).ok_or(Error::NOT_SIGNED_IN)
    }
}
