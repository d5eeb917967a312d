//! What a server does besides answering: watching the file, following other processes, and housekeeping.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use secrecy::ExposeSecret;
use tokio::sync::Notify;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::{Actor, Directory, Error, Result, Via};
use crate::clock;
use crate::config::ROOT_PROVIDER;
use crate::store::{self, StoreError};

const POLL: Duration = Duration::from_millis(200);
/// Each server holds a shared lock on this file of the data directory, and writes there the version that it has.
const SERVER_FILE: &str = "server.lock";

/// Logs a failure that keeps coming back only when it starts and when it ends.
#[derive(Default)]
struct Trouble(Option<String>);

impl Trouble {
    fn note<T>(&mut self, task: &str, result: Result<T>) {
        let now = result.err().map(|error| error.to_string());
        match &now {
            _ if now == self.0 => {}
            Some(error) => tracing::error!(error, "{task} failed"),
            None => tracing::info!("{task} works again"),
        }
        self.0 = now;
    }
}

fn open_server_file(data: &Path) -> Result<File> {
    Ok(store::open_in_data(data, SERVER_FILE).map_err(StoreError::at(data))?)
}

/// Whether a server runs on this data directory.
pub(super) fn is_served(data: &Path) -> bool {
    File::open(data.join(SERVER_FILE)).is_ok_and(|file| file.try_lock().is_err())
}

impl Directory {
    /// Brings the installation into service: reads and migrates the file, and drops what the properties no longer back.
    pub async fn start(&self) -> Result<()> {
        self.claim_file(true)?;
        match self.reload().await {
            Err(error @ Error::BrokenFile(_)) if self.has_lost_its_file() => return Err(error),
            Ok(()) | Err(Error::BrokenFile(_)) => {}
            Err(error) => return Err(error),
        }
        if let Err(error) = self.keeper.migrate_hash_attribute().await {
            tracing::warn!(error = error.to_string(), "the hash attribute of the users file was not migrated");
        }
        if !self.needs_setup() {
            self.credentials().forget_setup_keys().await?;
        }
        let (config, providers) = (&self.config, self.config.provider_ids());
        let assigns = |provider: &str| match self.providers.oauth_of(provider) {
            Some(client) => client.registration.roles.is_some() || client.registration.tenants.is_some(),
            None => {
                provider == crate::config::LDAP_PROVIDER
                    && config.ldap.as_ref().is_some_and(|ldap| ldap.groups.is_some())
            }
        };
        self.keeper
            .record(&Actor::local(Via::Server, ""), |copy| {
                for session in copy.open_sessions(|session| {
                    session.provider != ROOT_PROVIDER && !providers.contains(&session.provider)
                }) {
                    copy.end_session(session, "its provider is no longer configured");
                }
                for account in copy
                    .before
                    .clone()
                    .accounts()
                    .filter(|account| account.provided.is_some() && !assigns(&account.provider))
                {
                    copy.update(&account.login, |account| account.provided = None);
                    copy.audit("user.rights", &account.login, format!("{} no longer assigns roles", account.provider));
                }
                Ok(())
            })
            .await
    }

    /// Starts the tasks of a server. They end when the set is dropped.
    pub fn spawn_tasks(self: &Arc<Self>) -> Result<JoinSet<()>> {
        let server_file = self.keeper.disk.as_ref().map(|disk| open_server_file(&disk.data)).transpose()?;
        if let Some(file) = &server_file {
            file.lock_shared().map_err(StoreError::at(Path::new(SERVER_FILE)))?;
        }
        let wake = Arc::new(Notify::new());
        let mut tasks = JoinSet::new();
        tasks.spawn(self.clone().follow(wake.clone(), server_file));
        tasks.spawn(self.clone().listen(wake));
        tasks.spawn(self.clone().watch());
        tasks.spawn(self.clone().keep_house());
        let directory = self.clone();
        tasks.spawn(async move {
            loop {
                directory.providers.probe().await;
                sleep(Duration::from_secs(60)).await;
            }
        });
        Ok(tasks)
    }

    /// Takes in what others write. Notifications make it immediate; polling catches up after a lost one.
    async fn follow(self: Arc<Self>, wake: Arc<Notify>, server_file: Option<File>) {
        let (mut trouble, mut announced) = (Trouble::default(), -1);
        loop {
            trouble.note("following the database", self.sync().await);
            let version = self.snapshot().state.version;
            if let Some(file) = server_file.as_ref().filter(|_| version != announced)
                && file.write_all_at(&version.to_le_bytes(), 0).is_ok()
            {
                announced = version;
            }
            timeout(POLL, wake.notified()).await.ok();
        }
    }

    async fn listen(self: Arc<Self>, wake: Arc<Notify>) {
        while let Some(url) = &self.config.database_url {
            // `follow` reports the outage, and polls meanwhile.
            store::listen(url.expose_secret(), || wake.notify_one()).await.ok();
            sleep(Duration::from_secs(1)).await;
        }
    }

    /// Looks at the file's metadata rather than asking for events: that also sees a swapped link or mount, and NFS.
    async fn watch(self: Arc<Self>) {
        let (mut trouble, mut seen) = (Trouble::default(), None);
        loop {
            if let Some(disk) = self.keeper.disk.as_ref().filter(|_| self.config.auto_reload) {
                let stamp = disk.users.stamp();
                if stamp.is_none() || stamp != seen {
                    // A broken file is logged where it is found, and need not be read again until it changes.
                    let result = self
                        .reload()
                        .await
                        .or_else(|error| if matches!(error, Error::BrokenFile(_)) { Ok(()) } else { Err(error) });
                    seen = stamp.filter(|_| result.is_ok());
                    trouble.note("reloading the users file", result);
                }
            }
            if self.keeper.has_unlogged_file.swap(false, Ordering::Relaxed) {
                self.log_diagnostics();
            }
            sleep(POLL).await;
        }
    }

    async fn keep_house(self: Arc<Self>) {
        let (mut activity, mut cleanup) = (Trouble::default(), Trouble::default());
        let period = clock::duration(self.credentials().activity_period());
        let mut stored = Instant::now();
        loop {
            cleanup.note("the clean-up", self.clean_up_if_due().await);
            if stored.elapsed() >= period {
                stored = Instant::now();
                activity.note("storing the use of sessions", self.store_activity().await);
            }
            sleep(period.min(Duration::from_secs(1))).await;
        }
    }

    /// Waits until a server that runs on the same data directory has this process's writes. False if it lags.
    pub async fn wait_for_server(&self) -> bool {
        let Some(disk) = &self.keeper.disk else { return true };
        let version = self.snapshot().state.version;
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
