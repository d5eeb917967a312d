//! Taking in the users file as it is on disk.

use std::ffi::OsStr;
use std::fs;
use std::io::{ErrorKind, Write as _};
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

use rolecall_model::Severity;
use tokio::task::block_in_place;

use super::change::{Difference, follow_file};
use super::state::Snapshot;
use super::write::Write;
use super::{Actor, Directory, Error, Result, Via};
use crate::config::identity;
use crate::store::{self, StoreError};
use crate::users_file::UsersFile;

/// The file of the data directory that holds the path of its users file.
pub(super) const FOLLOWED_FILE: &str = "users-file.path";

/// What the disk holds, compared with the latest revision.
enum OnDisk {
    Same,
    Edited(Arc<UsersFile>),
    Broken(String),
}

impl Directory {
    /// Takes in an edit made on disk. If the file cannot be read, the last good state stays in force.
    pub async fn reload(&self) -> Result<()> {
        if let Err(error) = self.begin_with_file().await {
            // Even with the database down, a user who was taken out of the file must stop getting in.
            let _writer = self.writer.lock().await;
            if let OnDisk::Edited(file) = self.look_on_disk() {
                self.snapshot.store(Snapshot { file, file_error: None, ..Snapshot::clone(&self.snapshot()) }.into());
            }
            return Err(error);
        }
        self.snapshot().file_error.as_ref().map_or(Ok(()), |error| Err(Error::BrokenFile(error.to_string())))
    }

    /// Starts a write, once any edit made on disk is recorded as a revision of its own.
    pub(super) async fn begin_with_file(&self) -> Result<Write<'_>> {
        const ATTEMPTS: usize = 20;
        for _ in 0..ATTEMPTS {
            let write = self.begin().await?;
            let file_error: Option<Arc<str>> = match self.look_on_disk() {
                OnDisk::Same => None,
                OnDisk::Broken(error) => Some(error.into()),
                OnDisk::Edited(file) => {
                    self.record_edit(write, file).await?;
                    continue;
                }
            };
            let snapshot = self.snapshot();
            if file_error != snapshot.file_error
                || (file_error.is_none() && !Arc::ptr_eq(&snapshot.file, &snapshot.recorded))
            {
                match &file_error {
                    Some(error) => tracing::error!(
                        error = &**error,
                        "the users file cannot be read; the last good state stays in force"
                    ),
                    None => tracing::info!("the users file is readable again"),
                }
                let file = if file_error.is_none() { &snapshot.recorded } else { &snapshot.file }.clone();
                self.snapshot.store(Snapshot { file, file_error, ..Snapshot::clone(&snapshot) }.into());
            }
            return Ok(write);
        }
        Err(Error::Conflict("the users file keeps changing on disk; try again".into()))
    }

    fn look_on_disk(&self) -> OnDisk {
        let Some(disk) = &self.disk else { return OnDisk::Same };
        let snapshot = self.snapshot();
        let is_new = snapshot.state.revision == 0;
        let broken = |error: &dyn std::fmt::Display| OnDisk::Broken(format!("{}: {error}", disk.users.0.display()));
        block_in_place(|| match disk.users.read() {
            Ok(bytes) if !is_new && bytes == *snapshot.recorded.document.bytes() => OnDisk::Same,
            Ok(bytes) => snapshot
                .recorded
                .followed_by(bytes)
                .map_or_else(|error| broken(&error), |file| OnDisk::Edited(file.into())),
            Err(error) if error.kind() == ErrorKind::NotFound && is_new => OnDisk::Same,
            Err(error) if error.kind() == ErrorKind::NotFound => broken(
                &"the file is missing; name the right one with --users, or write the last revision back with `rolecall export`",
            ),
            Err(error) => broken(&error),
        })
    }

    async fn record_edit(&self, write: Write<'_>, file: Arc<UsersFile>) -> Result<()> {
        let mut copy = write.working_copy(&Actor::local(Via::File, ""));
        copy.before = Snapshot { file: copy.before.recorded.clone(), ..Snapshot::clone(&copy.before) }.into();
        (copy.after.file, copy.after.file_error) = (file, None);
        block_in_place(|| {
            follow_file(&mut copy, false);
            Difference::of(&copy).record(&mut copy, Vec::new(), None);
        });
        write.commit(copy).await?;
        self.has_unlogged_file.store(true, std::sync::atomic::Ordering::Relaxed);
        Ok(())
    }

    /// Logs what `rolecall check` finds in the file in force.
    pub(super) fn log_diagnostics(&self) {
        const MOST_LINES: usize = 20;
        let snapshot = self.snapshot();
        let report = block_in_place(|| snapshot.file.report());
        let found =
            report.found.iter().map(|located| &located.diagnostic).filter(|found| found.severity != Severity::Note);
        for found in found.clone().take(MOST_LINES) {
            tracing::warn!(line = found.line, code = found.code, "users file: {}", found.message);
        }
        if found.count() > MOST_LINES {
            tracing::warn!("users file: `rolecall check` lists more");
        }
    }

    /// Refuses a users file other than the one that the data directory follows. Taking it in would delete every
    /// user, and with them their tokens, second factors and the fact that some are disabled.
    ///
    /// The file counts as moved if the former one is gone, or if a server starts on an exact copy.
    pub fn claim_file(&self, is_server: bool) -> Result<()> {
        let Some(disk) = &self.disk else { return Ok(()) };
        let (folder, note) = (identity(&disk.data.join(FOLLOWED_FILE)), disk.data.join(FOLLOWED_FILE));
        let (folder, own) = (folder.parent().unwrap_or(&disk.data), identity(&disk.users.0));
        let followed = fs::read(&note).ok().map(|path| folder.join(OsStr::from_bytes(&path)));
        match followed {
            Some(followed) if identity(&followed) == own => return Ok(()),
            Some(followed) if followed.is_file() && !(is_server && matches!(self.look_on_disk(), OnDisk::Same)) => {
                let (followed, note) = (followed.display(), note.display());
                return Err(Error::Conflict(format!(
                    "this data directory follows {followed}; name that with --users, use another --data, or to switch files remove {note}"
                )));
            }
            Some(_) if !own.exists() => return Ok(()),
            _ => {}
        }
        // A path within the directory is kept relative, so that the directory can be moved or copied.
        let named = std::path::absolute(&disk.users.0).unwrap_or_else(|_| own.clone());
        let path = own
            .strip_prefix(folder)
            .ok()
            .filter(|rest| rest.components().count() == 1)
            .unwrap_or(&named)
            .as_os_str()
            .as_bytes();
        let written = store::open_in_data(&disk.data, FOLLOWED_FILE)
            .and_then(|mut file| file.set_len(0).and_then(|()| file.write_all(path)));
        Ok(written.map_err(StoreError::at(&note))?)
    }

    /// Whether the users file has gone from where it once was.
    pub fn has_lost_its_file(&self) -> bool {
        self.snapshot().state.revision > 0 && self.disk.as_ref().is_some_and(|disk| !disk.users.0.exists())
    }
}
