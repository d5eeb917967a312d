//! The lock, and the commit that keeps file and database in agreement through a crash.
//!
//! A write that changes the file goes through these steps, all under the database's lock:
//!
//! 1. The rows are written, not committed.
//! 2. The same batch goes to a journal file, named after the version that it follows.
//! 3. The users file is replaced atomically. This is the moment at which the change happens.
//! 4. The rows are committed, and the journal is removed.
//!
//! A writer who finds a journal for the current version knows that a process died between 2 and 4. If the users
//! file is the one that the journal describes, it commits the batch; otherwise the change never happened.

use std::fs::{self, File};
use std::io::{self, Write as _};
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use tokio::sync::MutexGuard;
use tokio::task::block_in_place;

use super::change::WorkingCopy;
use super::state::Snapshot;
use super::{Actor, Directory, Disk, Error, Result};
use crate::clock;
use crate::store::{self, Batch, Changes, Digest, StoreError, Transaction};
use crate::users_file::DiskError;

/// The only write in progress, across all processes. The snapshot is up to date while it is held.
pub(super) struct Write<'a> {
    directory: &'a Directory,
    pub(super) sql: Transaction,
    _writer: MutexGuard<'a, ()>,
}

/// Whether a write took effect.
#[derive(PartialEq)]
pub(super) enum Commit {
    Done,
    /// The file was edited on disk meanwhile. Nothing was written, and the write can be made again.
    Overtaken,
}

impl Directory {
    pub(super) async fn begin(&self) -> Result<Write<'_>> {
        let writer = self.writer.lock().await;
        loop {
            let mut sql = self.in_time(self.store.begin()).await?;
            let asked = self.clock.now();
            self.absorb(self.in_time(sql.changes(self.snapshot().state)).await?, asked)?;
            let Some(batch) = self.disk.as_ref().and_then(|disk| disk.interrupted_batch(sql.state().version)) else {
                return Ok(Write { directory: self, sql, _writer: writer });
            };
            tracing::warn!("recording a change that an interrupted process had written to the users file");
            sql.write(&batch, self.config.revisions_kept).await?;
            sql.commit().await?;
        }
    }

    /// Takes in what other processes and replicas have written.
    pub async fn sync(&self) -> Result<()> {
        let asked = self.clock.now();
        if self.in_time(self.store.state()).await? == self.snapshot().state {
            return self.absorb(None, asked);
        }
        let _writer = self.writer.lock().await;
        let asked = self.clock.now();
        self.absorb(self.in_time(self.store.changes(Some(self.snapshot().state))).await?, asked)
    }

    /// A lost network gives no error by itself.
    async fn in_time<T>(&self, work: impl Future<Output = std::result::Result<T, StoreError>>) -> Result<T> {
        let patience = if self.disk.is_some() { 60 } else { 20 } * clock::SECOND;
        Ok(tokio::time::timeout(clock::duration(patience), work).await.unwrap_or(Err(StoreError::Timeout))?)
    }

    fn absorb(&self, changes: Option<Changes>, asked: i64) -> Result<()> {
        if let Some(changes) = changes {
            let mut snapshot = Snapshot::clone(&self.snapshot());
            block_in_place(|| snapshot.absorb(changes))?;
            self.snapshot.store(snapshot.into());
        }
        self.last_contact.fetch_max(asked, Ordering::Relaxed);
        Ok(())
    }

    /// Makes a write that leaves the users file alone.
    pub(super) async fn record<T>(&self, actor: &Actor, work: impl FnOnce(&mut WorkingCopy) -> Result<T>) -> Result<T> {
        let write = self.begin().await?;
        let mut copy = write.working_copy(actor);
        let result = work(&mut copy)?;
        write.commit(copy).await?;
        Ok(result)
    }
}

impl Write<'_> {
    pub(super) fn working_copy(&self, actor: &Actor) -> WorkingCopy {
        WorkingCopy::new(self.directory.snapshot(), actor.clone(), self.directory.clock.now())
    }

    /// Stores and publishes a working copy whose revision, if it has one, is on disk already.
    pub(super) async fn commit(self, copy: WorkingCopy) -> Result<()> {
        self.finish(copy, None).await.map(drop)
    }

    /// Stores and publishes a working copy, and writes its revision to the users file.
    pub(super) async fn commit_with_file(self, copy: WorkingCopy) -> Result<Commit> {
        let disk = self.directory.disk.as_ref().filter(|_| copy.batch.revision.is_some());
        self.finish(copy, disk).await
    }

    async fn finish(self, copy: WorkingCopy, disk: Option<&Disk>) -> Result<Commit> {
        let Self { directory, mut sql, _writer } = self;
        let before = copy.before.clone();
        let (batch, mut after) = copy.finish();
        after.state = directory.in_time(sql.write(&batch, directory.config.revisions_kept)).await?;

        if let Some(disk) = disk {
            let old = (before.state.revision > 0).then(|| before.file.document.bytes());
            let new = after.file.document.bytes();
            let version = before.state.version;
            let written = block_in_place(|| {
                disk.write_journal(version, &batch)?;
                disk.users.replace(old.as_deref(), &new)
            });
            if let Err(error) = written {
                fs::remove_file(disk.journal(version)).ok();
                return match error {
                    DiskError::Changed => Ok(Commit::Overtaken),
                    DiskError::Io(error) => {
                        Err(Error::Unavailable(format!("nothing was saved to {}: {error}", disk.users.0.display())))
                    }
                };
            }
            if let Err(error) = sql.commit().await {
                let is_undone = old.is_some_and(|old| block_in_place(|| disk.users.replace(Some(&new), &old)).is_ok());
                let outcome = if is_undone {
                    "nothing was saved"
                } else {
                    "the file was saved, and the rest follows when the database works again"
                };
                return Err(Error::Unavailable(format!("{outcome}: {error}")));
            }
            fs::remove_file(disk.journal(version)).ok();
        } else {
            directory.in_time(sql.commit()).await?;
        }

        if batch.revision.is_some() {
            after.recorded = after.file.clone();
        }
        directory.snapshot.store(after.into());
        log(&batch);
        Ok(Commit::Done)
    }
}

fn log(batch: &Batch) {
    const MOST_LINES: usize = 50;
    for entry in batch.audit.iter().take(MOST_LINES) {
        tracing::info!(
            subject = entry.subject,
            actor = entry.actor,
            via = entry.via,
            address = entry.address,
            detail = entry.detail,
            "{}",
            entry.action
        );
    }
    if batch.audit.len() > MOST_LINES {
        tracing::info!("{} more entries are in the audit log", batch.audit.len() - MOST_LINES);
    }
}

impl Disk {
    fn journal_name(version: i64) -> String {
        format!("journal-{version}.json")
    }

    fn journal(&self, version: i64) -> PathBuf {
        self.data.join(Self::journal_name(version))
    }

    fn write_journal(&self, version: i64, batch: &Batch) -> io::Result<()> {
        let mut file = store::open_in_data(&self.data, &Self::journal_name(version))?;
        file.set_len(0)?;
        file.write_all(&serde_json::to_vec(batch)?)?;
        file.sync_all()?;
        File::open(&self.data)?.sync_all()
    }

    /// The batch of a write that replaced the file and died before its commit. Clears any other journal.
    fn interrupted_batch(&self, version: i64) -> Option<Batch> {
        fs::remove_file(self.journal(version - 1)).ok();
        let journal = fs::read(self.journal(version)).ok()?;
        let on_disk = self.users.read().ok().map(Digest::of);
        let describes_file =
            |batch: &Batch| batch.revision.as_ref().is_some_and(|revision| Some(revision.digest) == on_disk);
        let batch = serde_json::from_slice(&journal).ok().filter(describes_file);
        if batch.is_none() {
            fs::remove_file(self.journal(version)).ok();
        }
        batch
    }
}
