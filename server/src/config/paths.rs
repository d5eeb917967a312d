//! Where the users file, the properties and the data live.

use std::env;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::ConfigError;

const RUDDER_FOLDER: &str = "/opt/rudder/etc";
const USERS_FILE: &str = "rudder-users.xml";
const PROPERTIES_FILE: &str = "rudder-web.properties";

/// The three locations of an installation.
#[derive(Clone, Debug)]
pub struct Paths {
    /// The users file.
    pub users: PathBuf,
    /// The properties file. It need not exist.
    pub config: PathBuf,
    /// The folder of the database.
    pub data: PathBuf,
}

impl Paths {
    /// An installation that keeps everything in one folder.
    pub fn within(data: &Path) -> Self {
        Self { users: data.join(USERS_FILE), config: data.join(PROPERTIES_FILE), data: data.into() }
    }

    /// Fills in what was not given: Rudder's files where they exist, else files in the data directory.
    pub fn resolve(
        users: Option<PathBuf>,
        config: Option<PathBuf>,
        data: Option<PathBuf>,
    ) -> Result<Self, ConfigError> {
        if let Some(path) = config.as_ref().filter(|path| !path.exists()) {
            return Err(ConfigError(format!("{}: no such properties file", path.display())));
        }
        let default = |data: &Path, name: &str| {
            Some(Path::new(RUDDER_FOLDER).join(name)).filter(|path| path.exists()).unwrap_or_else(|| data.join(name))
        };
        let data = data.unwrap_or_else(|| {
            let shared = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
            let home =
                shared.unwrap_or_else(|| env::home_dir().unwrap_or_default().join(".local/share")).join("rolecall");
            // A database follows one users file. Sharing it would mark the users of each other file as deleted.
            match users.as_deref().map(identity).filter(|named| *named != identity(&default(&home, USERS_FILE))) {
                Some(named) => home
                    .join(format!("file-{}", hex::encode(&Sha256::digest(named.as_os_str().as_encoded_bytes())[..6]))),
                None => home,
            }
        });
        Ok(Self {
            users: users.unwrap_or_else(|| default(&data, USERS_FILE)),
            config: config.unwrap_or_else(|| default(&data, PROPERTIES_FILE)),
            data,
        })
    }
}

/// One spelling of a path, wherever the command runs. The file itself may be a link whose target changes.
pub fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(path.file_name()).map_or_else(|| path.clone(), |(folder, name)| folder.join(name))
}
