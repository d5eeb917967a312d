//! How the command line learns that a server runs on its data directory, and how far that has come.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::Duration;

use tokio::time::{sleep, timeout};

use super::Upkeep;
use crate::directory::Result;
use crate::store::{self, StoreError};

/// Each server holds a shared lock on this file of the data directory, and writes there the version that it has.
const SERVER_FILE: &str = "server.lock";

/// Whether a server runs on this data directory.
pub(super) fn is_served(data: &Path) -> bool {
    File::open(data.join(SERVER_FILE)).is_ok_and(|file| file.try_lock().is_err())
}

/// This server's hold on the file.
pub(crate) struct ServerFile(File);

impl ServerFile {
    pub(super) fn hold(data: &Path) -> Result<Self> {
        let file = store::open_in_data(data, SERVER_FILE).map_err(StoreError::at(data))?;
        file.lock_shared().map_err(StoreError::at(Path::new(SERVER_FILE)))?;
        Ok(Self(file))
    }

    /// Returns whether it was written.
    pub(super) fn announce(&self, version: i64) -> bool {
        self.0.write_all_at(&version.to_le_bytes(), 0).is_ok()
    }
}

impl Upkeep<'_> {
    /// Waits until a server that runs on the same data directory has this process's writes. False if it lags.
    pub(crate) async fn wait_for_server(&self) -> bool {
        let Some(disk) = &self.keeper.disk else { return true };
        let version = self.keeper.snapshot().state.version;
        let announced = || {
            std::fs::read(disk.data.join(SERVER_FILE))
                .ok()
                .and_then(|bytes| bytes.try_into().ok())
                .map(i64::from_le_bytes)
        };
        let wait = async {
            while is_served(&disk.data) && announced().is_none_or(|announced| announced < version) {
                sleep(Duration::from_millis(10)).await;
            }
        };
        timeout(Duration::from_secs(5), wait).await.is_ok()
    }
}
