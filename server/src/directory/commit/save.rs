//! The one path by which users and roles change. A preview is a [`Proposal`]; a save is the same, then a commit.

use std::sync::Arc;

use rolecall_model::Right;
use rolecall_model::wire::DetailedOutcome;
use tokio::task::block_in_place;

use super::keeper::Keeper;
use super::reload::OnDisk;
use super::write::Commit;
use crate::directory::change::{Edit, Impossible, Proposal, TakenIn, some_of};
use crate::directory::state::{Actor, Snapshot};
use crate::directory::{Error, Result};

/// Applies changes. It may be run several times, each on a fresh [`Edit`].
pub(crate) trait Work: Fn(&mut Edit) -> Result<()> {}

impl<F: Fn(&mut Edit) -> Result<()>> Work for F {}

type Proposed = std::result::Result<Proposal, Box<Impossible>>;

/// A proposal that takes account of the disk, though nothing was taken in.
struct Rehearsal {
    proposed: Proposed,
    /// Set if it rests on an edit on disk that is not in force: what loading that does.
    loads: Option<String>,
}

impl Keeper {
    fn propose(&self, snapshot: Arc<Snapshot>, actor: &Actor, work: &impl Work) -> Proposed {
        let mut proposal = Proposal::new(snapshot.clone(), actor, self.clock.now(), work)?;
        if proposal.changes_file() {
            if let Some(error) = &snapshot.file_error {
                let message = format!("nothing was saved, since the users file must be mended first: {error}");
                proposal.refuse(Error::BrokenFile(message));
            } else if let Some(obstacle) = self.obstacle() {
                proposal.refuse(Error::ReadOnly(obstacle));
            }
        }
        Ok(proposal)
    }

    fn may_reload(&self, actor: &Actor) -> bool {
        let rights = [Right::ADMINISTRATION_WRITE, Right::ADMINISTRATION_EDIT];
        self.recheck(actor).is_ok_and(|caller| caller.is_none_or(|caller| caller.require_any(&rights).is_ok()))
    }

    /// An edit on disk is never overwritten, so whatever writes to the file loads it first. While edits are staged,
    /// nothing else does.
    fn rehearse(&self, actor: &Actor, work: &impl Work) -> Rehearsal {
        let in_force = self.snapshot();
        let without_loading = |file_error| {
            let snapshot = Snapshot { file_error, ..Snapshot::clone(&in_force) };
            Rehearsal { proposed: self.propose(snapshot.into(), actor, work), loads: None }
        };
        let file = match self.look_on_disk() {
            OnDisk::Same => return without_loading(None),
            OnDisk::Broken(error) => return without_loading(Some(error.into())),
            OnDisk::Edited(file) => file,
        };
        if self.stages_edits() {
            let mut alone = without_loading(None);
            if alone.proposed.as_ref().is_ok_and(|proposal| !proposal.changes_file()) {
                return alone;
            }
            if !self.may_reload(actor) {
                let reason =
                    "nothing was saved, since an edit of the users file waits to be loaded by an administrator";
                alone.proposed.iter_mut().for_each(|proposal| proposal.refuse(Error::Conflict(reason.into())));
                return alone;
            }
        }
        let taken_in = TakenIn::new(&in_force, file, self.clock.now());
        let logins: Vec<&str> = taken_in.impact().groups.into_iter().flat_map(|(_, logins)| logins).collect();
        let whose = if logins.is_empty() { "nobody".into() } else { some_of(&logins) };
        let loads =
            format!("Saving also loads an edit on disk that was not loaded yet. It changes the access of {whose}.");
        Rehearsal { proposed: self.propose(taken_in.into_snapshot().into(), actor, work), loads: Some(loads) }
    }

    /// What [`Keeper::save`] would do, with the lines of the file and any refusal.
    pub(crate) async fn preview(&self, actor: &Actor, work: impl Work) -> Result<DetailedOutcome> {
        // Without the database, the snapshot in force is still the best answer.
        self.sync().await.ok();
        block_in_place(|| {
            let Rehearsal { proposed, loads } = self.rehearse(actor, &work);
            let mut proposal = proposed.map_err(|impossible| impossible.error)?;
            loads.into_iter().for_each(|note| proposal.note(note));
            let mut outcome = proposal.preview();
            // The edit on disk that was assumed may never be loaded, and another write may take its version.
            outcome.version = outcome.version.min(self.snapshot().state.version);
            Ok(outcome)
        })
    }

    /// Runs `work` on the latest state under the lock, and commits what it did if the guards allow it.
    pub(crate) async fn save(&self, actor: &Actor, work: impl Work) -> Result<DetailedOutcome> {
        const ATTEMPTS: usize = 5;
        let mut loaded = None;
        for _ in 0..ATTEMPTS {
            let spares_disk = self.stages_edits() && loaded.is_none();
            let write = if spares_disk { self.begin().await? } else { self.begin_with_file().await? };
            let Rehearsal { proposed, loads } = block_in_place(|| match spares_disk {
                true => self.rehearse(actor, &work),
                false => Rehearsal { proposed: self.propose(self.snapshot(), actor, &work), loads: None },
            });
            // A refused change leaves a staged edit alone. After a conflict, its author has to see the edit.
            let goes_on = match &proposed {
                Ok(proposal) => !proposal.is_refused(),
                Err(impossible) => impossible.refusal.is_none() && matches!(impossible.error, Error::Conflict(_)),
            };
            if loads.is_some() && goes_on {
                loaded = loads;
                continue;
            }
            let accepted = match proposed {
                Ok(proposal) => block_in_place(|| proposal.accept()),
                Err(impossible) => Err(impossible.refusal.unwrap_or(impossible.error.into())),
            };
            let (copy, mut outcome) = match accepted {
                Ok(accepted) => accepted,
                Err(refusal) => return Err(write.refuse(actor, refusal).await),
            };
            if write.commit_with_file(copy).await? == Commit::Done {
                outcome.notes.extend(loaded);
                return Ok(outcome);
            }
        }
        Err(Error::Conflict("the users file keeps changing on disk, so nothing was saved; try again".into()))
    }

    /// Why the users file cannot be written, if so.
    pub(crate) fn obstacle(&self) -> Option<String> {
        self.disk.as_ref().and_then(|disk| disk.users.obstacle()).or_else(|| self.snapshot().file.document.obstacle())
    }
}
