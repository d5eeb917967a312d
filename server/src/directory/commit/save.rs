//! The one path by which users and roles change: lock, re-read, check the version, splice, resolve, check the
//! guards, write, record, publish.

use rolecall_model::wire::Outcome;
use tokio::task::block_in_place;

use super::keeper::Keeper;
use super::write::Commit;
use crate::directory::change::{Edit, Proposal, WorkingCopy};
use crate::directory::state::{Actor, Caller, Via};
use crate::directory::{Error, Result};

impl Keeper {
    /// What [`Keeper::save`] would do, with the lines of the file. What the guards would say is in the notes.
    pub(crate) fn preview(&self, caller: &Caller, work: impl Fn(&mut Edit<'_>) -> Result<()>) -> Result<Outcome> {
        let copy = WorkingCopy::new(self.snapshot(), Actor::local(Via::Server, ""), self.clock.now());
        block_in_place(|| {
            let proposal = Proposal::new(copy, None, work)?;
            let refusal = proposal.verdict(Some(caller)).err();
            Ok(proposal.preview(refusal))
        })
    }

    /// Runs `work` on the latest state under the lock, and commits what it did if the guards allow it.
    pub(crate) async fn save(&self, actor: &Actor, work: impl Fn(&mut Edit<'_>) -> Result<()>) -> Result<Outcome> {
        const ATTEMPTS: usize = 5;
        for _ in 0..ATTEMPTS {
            let write = self.begin_with_file().await?;
            let caller = self.recheck(actor)?;
            let (copy, outcome) = block_in_place(|| -> Result<_> {
                let proposal = Proposal::new(write.working_copy(actor), caller.as_ref(), &work)?;
                proposal.verdict(caller.as_ref())?;
                if proposal.changes_file() {
                    self.check_writable()?;
                }
                Ok(proposal.accept())
            })?;
            if write.commit_with_file(copy).await? == Commit::Done {
                return Ok(outcome);
            }
        }
        Err(Error::Conflict("the users file keeps changing on disk, so nothing was saved; try again".into()))
    }

    /// Why the users file cannot be written, if so.
    pub(crate) fn obstacle(&self) -> Option<String> {
        self.disk.as_ref().and_then(|disk| disk.users.obstacle()).or_else(|| self.snapshot().file.document.obstacle())
    }

    fn check_writable(&self) -> Result<()> {
        if let Some(error) = &self.snapshot().file_error {
            return Err(Error::BrokenFile(format!(
                "nothing was saved, since the users file must be mended first: {error}"
            )));
        }
        self.obstacle().map_or(Ok(()), |obstacle| Err(Error::ReadOnly(obstacle)))
    }

    /// Replaces a legacy `hash` attribute, as Rudder does when it starts.
    pub(crate) async fn migrate_hash_attribute(&self) -> Result<()> {
        if self.snapshot().file.document.migration().is_none() {
            return Ok(());
        }
        let write = self.begin_with_file().await?;
        self.check_writable()?;
        // No guard applies: this is what the file means on a Rudder server too.
        let copy = write.working_copy(&Actor::local(Via::Server, ""));
        let (copy, _) = Proposal::new(copy, None, |edit| edit.migrate_hash_attribute())?.accept();
        write.commit_with_file(copy).await.map(drop)
    }
}
