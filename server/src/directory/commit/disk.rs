//! The files of an installation on SQLite: the users file, and the journal in the data directory.

use std::fs::{self, File};
use std::io::{self, Write as _};
use std::path::PathBuf;

use crate::store::{self, Batch, Digest};
use crate::users_file::Location;

#[derive(Debug)]
pub(crate) struct Disk {
    pub(crate) users: Location,
    pub(crate) data: PathBuf,
}

impl Disk {
    fn journal_name(version: i64) -> String {
        format!("journal-{version}.json")
    }

    pub(super) fn journal(&self, version: i64) -> PathBuf {
        self.data.join(Self::journal_name(version))
    }

    pub(super) fn write_journal(&self, version: i64, batch: &Batch) -> io::Result<()> {
        let mut file = store::open_in_data(&self.data, &Self::journal_name(version))?;
        file.set_len(0)?;
        file.write_all(&serde_json::to_vec(batch)?)?;
        file.sync_all()?;
        File::open(&self.data)?.sync_all()
    }

    /// The batch of a write that replaced the file and died before its commit. Clears any other journal.
    pub(super) fn interrupted_batch(&self, version: i64) -> Option<Batch> {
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
