//! The files of an installation on SQLite: the users file, and the journal in the data directory.

use std::fs::{self, File};
use std::io::{self, Write as _};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::store::{self, Batch, Digest, Extras};
use crate::users_file::Location;

#[derive(Debug)]
pub(crate) struct Disk {
    pub(crate) users: Location,
    pub(crate) data: PathBuf,
}

/// All that one write stores.
#[derive(Serialize, Deserialize)]
pub(super) struct Journal {
    #[serde(flatten)]
    pub(super) batch: Batch,
    #[serde(default)]
    pub(super) extras: Extras,
}

impl Disk {
    fn journal_name(version: i64) -> String {
        format!("journal-{version}.json")
    }

    pub(super) fn journal(&self, version: i64) -> PathBuf {
        self.data.join(Self::journal_name(version))
    }

    pub(super) fn write_journal(&self, version: i64, journal: &Journal) -> io::Result<()> {
        let mut file = store::open_in_data(&self.data, &Self::journal_name(version))?;
        file.set_len(0)?;
        file.write_all(&serde_json::to_vec(journal)?)?;
        file.sync_all()?;
        File::open(&self.data)?.sync_all()
    }

    /// The journal of a write that replaced the file and died before its commit. Clears any other journal.
    pub(super) fn interrupted_write(&self, version: i64) -> Option<Journal> {
        fs::remove_file(self.journal(version - 1)).ok();
        let journal = fs::read(self.journal(version)).ok()?;
        let on_disk = self.users.read().ok().map(Digest::of);
        let describes_file = |journal: &Journal| {
            journal.batch.revision.as_ref().is_some_and(|revision| Some(revision.digest) == on_disk)
        };
        let journal = serde_json::from_slice(&journal).ok().filter(describes_file);
        if journal.is_none() {
            fs::remove_file(self.journal(version)).ok();
        }
        journal
    }
}
