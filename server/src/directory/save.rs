//! The one path by which users and roles change: lock, re-read, check the version, splice, resolve, check the
//! guards, write, record, publish.

use rolecall_model::wire::{Change, ChangeSet, NewPassword, Outcome, Secret, UserEdit};
use tokio::task::block_in_place;

use super::change::{Edit, Proposal, Reversal, WorkingCopy};
use super::write::Commit;
use super::{Actor, Caller, Directory, Error, Result, Via};
use crate::users_file::StoredHash;

/// Changes to roles each cost a parse of the file, and passwords each cost a hash.
const MOST_SLOW_CHANGES: usize = 100;

/// Stands in for any new password or hash in a preview. Otherwise a line that stays as it is would confirm a guess
/// at an unsalted hash.
const PREVIEW_HASH: &str = "$2b$12$.....................................................";

impl Directory {
    /// Applies a set of changes: all of them or none.
    pub async fn change(&self, actor: &Actor, mut set: ChangeSet) -> Result<Outcome> {
        let reversals = self.prepare(&mut set, false).await?;
        self.edit(actor, |edit| edit.apply(&set, &reversals)).await
    }

    /// What [`Directory::change`] would do, with the lines of the file. What the guards would say is in the notes.
    pub async fn preview(&self, caller: &Caller, mut set: ChangeSet) -> Result<Outcome> {
        let reversals = self.prepare(&mut set, true).await?;
        let copy = WorkingCopy::new(self.snapshot(), Actor::local(Via::Server, ""), self.clock.now());
        block_in_place(|| {
            let proposal = Proposal::new(copy, None, |edit| edit.apply(&set, &reversals))?;
            let refusal = proposal.verdict(Some(caller)).err();
            Ok(proposal.preview(refusal))
        })
    }

    /// Does the slow work that needs no lock: hashing passwords and reading old revisions.
    async fn prepare(&self, set: &mut ChangeSet, is_preview: bool) -> Result<Vec<Reversal>> {
        let is_slow = |change: &&Change| match change {
            Change::CreateUser(user) | Change::UpdateUser(user) => {
                user.rename.is_some() || matches!(user.password, Some(NewPassword::Clear(_)))
            }
            Change::CreateRole(_) | Change::UpdateRole(_) | Change::DeleteRole(_) | Change::AllowLegacyHashes(_) => {
                true
            }
            _ => false,
        };
        if set.changes.iter().filter(is_slow).count() > MOST_SLOW_CHANGES {
            return Err(Error::Invalid(format!(
                "one set may hold at most {MOST_SLOW_CHANGES} new passwords, renames and changes to roles"
            )));
        }
        let mut reversals = Vec::new();
        for change in &mut set.changes {
            match change {
                Change::CreateUser(UserEdit { password: Some(password), .. })
                | Change::UpdateUser(UserEdit { password: Some(password), .. }) => {
                    if let NewPassword::Clear(clear) = password {
                        self.scheme().check_new(&clear.0)?;
                    }
                    let hash = match password {
                        NewPassword::Clear(clear) if !is_preview => self.hash(&clear.0).await?,
                        NewPassword::Clear(_) => PREVIEW_HASH.into(),
                        NewPassword::Hash(hash) if is_preview && StoredHash::of(hash.0.trim()).is_hash() => {
                            PREVIEW_HASH.into()
                        }
                        NewPassword::Hash(_) | NewPassword::Remove => continue,
                    };
                    *password = NewPassword::Hash(Secret(hash));
                }
                Change::Undo(_) if !reversals.is_empty() => {
                    return Err(Error::Invalid("one set may undo one revision".into()));
                }
                Change::Undo(number) => reversals.push(self.reversal(*number).await?),
                _ => {}
            }
        }
        Ok(reversals)
    }

    /// Runs `work` on the latest state under the lock, and commits what it did if the guards allow it.
    pub(super) async fn edit(&self, actor: &Actor, work: impl Fn(&mut Edit<'_>) -> Result<()>) -> Result<Outcome> {
        const ATTEMPTS: usize = 5;
        for _ in 0..ATTEMPTS {
            let write = self.begin_with_file().await?;
            let caller = self.snapshot().recheck(actor, self.clock.now())?;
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
    pub fn obstacle(&self) -> Option<String> {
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
    pub(super) async fn migrate_root(&self) -> Result<()> {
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
