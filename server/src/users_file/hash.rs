//! What kind of hash a `password` attribute holds. Each value is judged by itself, whatever `hash` says.

use argon2::password_hash::phc::PasswordHash;
use rolecall_model::wire::PasswordKind;

use crate::config::{MAX_ARGON2_MEMORY, MAX_ARGON2_ROUNDS, MAX_BCRYPT_COST};

/// An unsalted digest from before bcrypt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Legacy {
    /// 32 hex digits.
    Md5,
    /// 40 hex digits.
    Sha1,
    /// 64 hex digits.
    Sha256,
    /// 128 hex digits.
    Sha512,
}

/// The kind and the cost of a stored password.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StoredHash {
    /// Absent, empty or blank.
    None,
    /// bcrypt, with its cost.
    Bcrypt(u32),
    /// argon2id, with its memory in KiB and its iterations.
    Argon2id(u32, u32),
    /// A legacy digest.
    Legacy(Legacy),
    /// Meant as a hash, but unusable for this reason.
    Malformed(&'static str),
    /// No hash at all.
    ClearText,
}

/// Reads an argon2 string. Its base 64 may be padded, which the PHC format itself forbids.
pub fn parse_argon2(value: &str) -> Option<PasswordHash> {
    PasswordHash::new(&value.split('$').map(|part| part.trim_end_matches('=')).collect::<Vec<_>>().join("$")).ok()
}

impl StoredHash {
    /// Judges a stored value.
    pub fn of(value: &str) -> Self {
        let first_word = value.split_whitespace().next().unwrap_or_default();
        let kind = if first_word.is_empty() {
            return Self::None;
        } else if first_word.starts_with("$2") {
            Self::bcrypt(first_word)
        } else if first_word.starts_with("$argon2") {
            Self::argon2(first_word)
        } else if first_word.starts_with(['$', '{']) || first_word.contains(":$2") {
            Self::Malformed("it is neither bcrypt nor argon2id")
        } else {
            Self::hex(first_word)
        };
        if kind.is_hash() && first_word != value {
            Self::Malformed("there are spaces or other text around the hash")
        } else {
            kind
        }
    }

    fn bcrypt(value: &str) -> Self {
        match value.parse::<bcrypt::HashParts>().map(|parts| parts.get_cost()) {
            Ok(cost @ 4..=MAX_BCRYPT_COST) => Self::Bcrypt(cost),
            Ok(4..) => Self::Malformed("its bcrypt cost is past the limit of 16"),
            _ => Self::Malformed("a bcrypt hash is $2b$, a cost from 04, $ and 53 characters"),
        }
    }

    fn argon2(value: &str) -> Self {
        let is_whole =
            |hash: &PasswordHash| hash.algorithm.as_str() == "argon2id" && hash.salt.is_some() && hash.hash.is_some();
        let hash = parse_argon2(value).filter(is_whole);
        match hash.and_then(|hash| argon2::Params::try_from(&hash).ok()) {
            Some(params) if params.m_cost() > MAX_ARGON2_MEMORY => {
                Self::Malformed("its argon2 memory is past the limit of 1 GiB")
            }
            Some(params) if params.t_cost().max(params.p_cost()) > MAX_ARGON2_ROUNDS => {
                Self::Malformed("its argon2 iterations or lanes are past the limit of 64")
            }
            Some(params) => Self::Argon2id(params.m_cost(), params.t_cost()),
            None => Self::Malformed("an argon2id hash is $argon2id$v=19$m=…,t=…,p=…$salt$tag"),
        }
    }

    fn hex(value: &str) -> Self {
        let algorithm = match value.len() {
            _ if !value.bytes().all(|byte| byte.is_ascii_hexdigit()) => return Self::ClearText,
            32 => Legacy::Md5,
            40 => Legacy::Sha1,
            64 => Legacy::Sha256,
            128 => Legacy::Sha512,
            ..28 => return Self::ClearText,
            _ => return Self::Malformed("no known digest has this many hex digits"),
        };
        if value.bytes().any(|byte| byte.is_ascii_uppercase()) {
            Self::Malformed("its hex digits are in upper case")
        } else {
            Self::Legacy(algorithm)
        }
    }

    /// Whether some password matches it, given the right settings.
    pub fn is_hash(self) -> bool {
        self.is_usable(true)
    }

    /// Whether some password signs in with it.
    pub fn is_usable(self, legacy_allowed: bool) -> bool {
        matches!(self, Self::Bcrypt(_) | Self::Argon2id(..)) || (legacy_allowed && matches!(self, Self::Legacy(_)))
    }

    /// The kind, as a client may know it.
    pub fn kind(self) -> PasswordKind {
        match self {
            Self::None => PasswordKind::None,
            Self::Bcrypt(_) => PasswordKind::Bcrypt,
            Self::Argon2id(..) => PasswordKind::Argon2id,
            Self::Legacy(_) => PasswordKind::Legacy,
            Self::Malformed(_) | Self::ClearText => PasswordKind::Unusable,
        }
    }
}
