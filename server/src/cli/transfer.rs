//! `rolecall import`, `export` and `move-to-postgres`.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use clap::Args;

use super::terminal::{count, say};
use super::view::read_file;
use super::{Failure, Installation, Outcome, hand_over, operator};
use crate::directory::move_to_postgres;

#[derive(Args)]
pub(super) struct Import {
    /// A users file
    file: PathBuf,
}

impl Import {
    pub(super) async fn run(self, installation: Installation) -> Outcome {
        let file = read_file(&self.file, &installation.config.catalog)?;
        let directory = installation.open().await?;
        let outcome = directory.import(&operator(), &file.document.bytes()).await?;
        hand_over(&directory).await;
        let (revision, affected) = (directory.snapshot().state.revision, count(outcome.impact.users.len(), "user"));
        say(&format!(
            "revision {revision} holds {}; the rights of {affected} changed",
            count(file.policy.users().count(), "user")
        ))?;
        Ok(true)
    }
}

#[derive(Args)]
pub(super) struct Export {
    /// Write to this new file instead, readable by its owner only
    file: Option<PathBuf>,
    /// An older revision [default: the latest]
    #[arg(long, value_name = "NUMBER")]
    revision: Option<i64>,
}

impl Export {
    pub(super) async fn run(self, installation: Installation) -> Outcome {
        let directory = installation.open_existing().await?;
        // The latest revision is wanted most when the file on disk is broken or gone.
        if directory.claim_file(false).is_ok() {
            directory.reload_unless_staged().await.ok();
        }
        let number = self.revision.unwrap_or(directory.snapshot().state.revision);
        let bytes = directory
            .store
            .revision_content(number)
            .await?
            .ok_or_else(|| Failure::Message(format!("there is no revision {number}")))?;
        match self.file {
            Some(path) => {
                let file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(&path);
                let written = file.and_then(|mut file| file.write_all(&bytes).and_then(|()| file.sync_all()));
                written.map_err(|error| Failure::Message(format!("{}: {error}", path.display())))?;
            }
            None => io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush())?,
        }
        Ok(true)
    }
}

#[derive(Args)]
pub(super) struct MoveToPostgres {
    /// Replace what the PostgreSQL database already holds
    #[arg(long)]
    force: bool,
}

impl MoveToPostgres {
    pub(super) async fn run(self, Installation { paths, config }: Installation) -> Outcome {
        move_to_postgres(&paths, config, self.force).await?;
        say(&format!(
            "copied to PostgreSQL; {} and {} are no longer used",
            paths.users.display(),
            paths.data.display()
        ))?;
        Ok(true)
    }
}
