//! A PostgreSQL server of a test's own.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use rustix::process::Signal;
use tempfile::TempDir;

use super::process::{Running, eventually, free_port};

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

pub struct Postgres {
    process: Option<Running>,
    folder: TempDir,
    port: u16,
}

fn program(name: &str) -> Command {
    let debian = fs::read_dir("/usr/lib/postgresql")
        .into_iter()
        .flatten()
        .flatten()
        .map(|version| version.path().join("bin").join(name));
    let mut command = Command::new(debian.filter(|path| path.exists()).max().unwrap_or_else(|| PathBuf::from(name)));
    if rustix::process::geteuid().is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    command.current_dir("/").stdout(Stdio::null());
    command
}

impl Postgres {
    pub async fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        if rustix::process::geteuid().is_root() {
            std::os::unix::fs::chown(folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let settings = ["--username=rolecall", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"];
        assert!(program("initdb").args(settings).arg(folder.path()).status().unwrap().success());
        let mut postgres = Self { process: None, folder, port: free_port() };
        postgres.start().await;
        postgres
    }

    pub async fn start(&mut self) {
        let port = self.port.to_string();
        let mut command = program("postgres");
        command
            .arg("-D")
            .arg(self.folder.path())
            .args(["-h", "127.0.0.1", "-p", &port, "-k", ""])
            .stderr(Stdio::null());
        self.process = Some(Running(command.spawn().unwrap()));
        let is_ready = || {
            program("pg_isready").args(["-h", "127.0.0.1", "-p", &port, "-U", "rolecall"]).status().unwrap().success()
        };
        eventually("PostgreSQL accepts connections", async || is_ready()).await;
    }

    /// Stops it at once, as a crash would: the next start has to recover from its log.
    pub fn crash(&mut self) {
        if let Some(mut process) = self.process.take() {
            process.signal(Signal::QUIT);
            process.0.wait().unwrap();
        }
    }

    pub fn url(&self) -> String {
        format!("postgres://rolecall@127.0.0.1:{}/postgres", self.port)
    }

    pub fn property(&self) -> String {
        format!("rolecall.database.url={}", self.url())
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.crash();
    }
}
