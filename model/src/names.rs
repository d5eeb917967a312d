//! How logins, role names and permission lists are compared, split and validated.

use compact_str::CompactString;

use crate::predefined::is_predefined;

/// The longest login, in bytes of UTF-8.
pub const MAX_LOGIN_BYTES: usize = 256;

/// The items of a comma-separated list, trimmed, without the empty ones.
pub fn split_list(list: &str) -> impl Iterator<Item = &str> + Clone {
    list.split([',']).map(str::trim).filter(|item| !item.is_empty())
}

/// The form under which names that differ only by letter case are equal.
pub fn fold_case(name: &str) -> CompactString {
    if name.is_ascii() {
        let mut folded = CompactString::new(name);
        folded.make_ascii_lowercase();
        folded
    } else {
        name.chars().flat_map(char::to_lowercase).collect()
    }
}

/// Whether two names differ by letter case at most.
pub fn same_name(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() { a.eq_ignore_ascii_case(b) } else { fold_case(a) == fold_case(b) }
}

/// The form in which text is searched: in lower case and without accents. `decomposed` is in Unicode's form NFD.
pub fn plain_letters(decomposed: &str) -> String {
    let mut plain = String::with_capacity(decomposed.len());
    for part in decomposed.chars().flat_map(char::to_lowercase) {
        match part {
            '\u{300}'..='\u{36f}' => {}
            // Unicode takes these for letters of their own.
            'ß' => plain.push_str("ss"),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' => plain.push('d'),
            'ı' => plain.push('i'),
            'ς' => plain.push('σ'),
            _ => plain.push(part),
        }
    }
    plain
}

/// The candidate that `name` most likely misspells, if one is close enough.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_WORTH_COMPARING: usize = 64;
    if name.len() > LONGEST_WORTH_COMPARING {
        return None;
    }
    let name = fold_case(name);
    let tolerance = name.len().div_ceil(3).min(4);
    // Each letter that a candidate lacks costs an edit, which rules most candidates out without measuring them.
    let letters =
        |text: &str| text.bytes().filter(u8::is_ascii).fold(0u128, |set, byte| set | 1 << byte.to_ascii_lowercase());
    let own = letters(&name);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= tolerance)
        .filter(|candidate| (own & !letters(candidate)).count_ones() as usize <= tolerance)
        .map(|candidate| (strsim::osa_distance(&name, &fold_case(candidate)), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Why a name cannot be written to the users file.
#[derive(Debug, thiserror::Error, PartialEq, Eq)]
pub enum InvalidName {
    /// Nothing, or only white space.
    #[error("it is empty")]
    Empty,
    /// Past [`MAX_LOGIN_BYTES`].
    #[error("it is longer than the limit of {MAX_LOGIN_BYTES} bytes")]
    TooLong,
    /// White space at either end.
    #[error("it starts or ends with a space")]
    Padded,
    /// A character that cannot be seen or that XML cannot hold.
    #[error("it contains a control character")]
    Control,
    /// `.` or `..`, which no URL can address.
    #[error("it cannot be part of a web address")]
    Dots,
    /// The separator of lists.
    #[error("it contains a comma, which separates permissions")]
    Comma,
    /// A name kept for rights and predefined roles.
    #[error("{reason}; {alternative:?} would do")]
    Reserved {
        /// What makes the name reserved.
        reason: &'static str,
        /// A close name that is not.
        alternative: String,
    },
}

/// Checks a new login. Logins already in a file are held only to the length limit.
pub fn validate_login(login: &str) -> Result<(), InvalidName> {
    let is_control = |c: char| {
        c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if login.trim().is_empty() {
        Err(InvalidName::Empty)
    } else if login.len() > MAX_LOGIN_BYTES {
        Err(InvalidName::TooLong)
    } else if login.trim() != login {
        Err(InvalidName::Padded)
    } else if login.chars().any(is_control) {
        Err(InvalidName::Control)
    } else if matches!(login, "." | "..") {
        Err(InvalidName::Dots)
    } else {
        Ok(())
    }
}

/// Checks that `item` reads back from a list as the one item it is.
pub fn validate_permission(item: &str) -> Result<(), InvalidName> {
    validate_login(item)?;
    if item.contains(',') { Err(InvalidName::Comma) } else { Ok(()) }
}

/// Checks the name of a new custom role.
pub fn validate_role_name(name: &str) -> Result<(), InvalidName> {
    validate_permission(name)?;
    match reservation(name) {
        Some(reason) => Err(InvalidName::Reserved { reason, alternative: unreserved(name) }),
        None => Ok(()),
    }
}

/// Why a custom role may not have this name.
pub(crate) fn reservation(name: &str) -> Option<&'static str> {
    if is_predefined(name) {
        Some("a predefined role has that name")
    } else if name.contains('_') {
        Some("\"_\" is kept for rights and predefined roles")
    } else if name.eq_ignore_ascii_case("any") {
        Some("\"any\" means administrator")
    } else {
        None
    }
}

pub(crate) fn unreserved(name: &str) -> String {
    let hyphenated = name.replace('_', "-");
    if reservation(&hyphenated).is_some() { format!("custom-{hyphenated}") } else { hyphenated }
}
