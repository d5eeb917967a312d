//! When two spellings of a login are the same to a directory, or to the eye.

use std::borrow::Cow;

use rolecall_model::plain_letters;
use unicode_normalization::UnicodeNormalization;

/// The form that all spellings of a login share in a directory, which ignores case, spacing and Unicode variants.
pub fn loose_form(login: &str) -> String {
    if is_plain(login) {
        return login.to_ascii_lowercase();
    }
    let is_invisible =
        |c: &char| matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}');
    single_spaced(&login.nfkc().filter(|c| !is_invisible(c)).flat_map(char::to_lowercase).collect::<String>())
}

/// What `login` looks like: without invisible characters, in one normal form, and with Latin letters for those of
/// other scripts that pass for them. ASCII stays as it is, so `rn` and `m` are told apart.
pub(crate) fn appearance(login: &str) -> Cow<'_, str> {
    if is_plain(login) {
        return login.into();
    }
    let shape = |c: char| unicode_security::skeleton(c.encode_utf8(&mut [0; 4])).collect::<Vec<char>>();
    let as_latin = |c: char| match shape(c)[..] {
        [latin] if !c.is_ascii() && latin.is_ascii_alphanumeric() => latin,
        _ => c,
    };
    const BLANK_BRAILLE: char = '\u{2800}';
    let visible = login.chars().filter(|&c| c != BLANK_BRAILLE && !shape(c).is_empty());
    single_spaced(&visible.nfkc().map(as_latin).collect::<String>()).into()
}

/// The form in which `text` is searched, as in the console: without case or accents.
pub(crate) fn searched_form(text: &str) -> String {
    plain_letters(&text.nfd().collect::<String>())
}

/// Whether `login` is ASCII without spaces, as nearly all are.
pub(crate) fn is_plain(login: &str) -> bool {
    login.bytes().all(|byte| byte.is_ascii_graphic())
}

fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
