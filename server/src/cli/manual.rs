//! `rolecall completions` and `man`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Outcome};

#[derive(Args)]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "rolecall", &mut script);
        io::stdout().write_all(&script)?;
        Ok(true)
    }
}

#[derive(Args)]
pub(super) struct Man {
    /// The folder, which is created if need be
    folder: PathBuf,
}

impl Man {
    pub(super) fn run(self) -> Outcome {
        std::fs::create_dir_all(&self.folder)?;
        clap_mangen::generate_to(Cli::command(), &self.folder)?;
        Ok(true)
    }
}
