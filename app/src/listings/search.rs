//! Finding text whatever its case and accents.

use rolecall_model::plain_letters;
use rolecall_model::wire::User;

/// With each accent apart from its letter. The browser has the tables for that, so the module need not.
#[cfg(target_arch = "wasm32")]
fn decomposed(text: &str) -> String {
    js_sys::JsString::from(text).normalize("NFD").into()
}

#[cfg(not(target_arch = "wasm32"))]
fn decomposed(text: &str) -> String {
    unicode_normalization::UnicodeNormalization::nfd(text).collect()
}

/// In lower case and without accents.
pub(crate) fn plain(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    plain_letters(&decomposed(text))
}

/// How well a text matches. The better is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Match {
    Whole,
    Start,
    Within,
}

/// What someone is looking for.
pub(crate) struct Search(String);

impl Search {
    pub(crate) fn new(typed: &str) -> Self {
        Self(plain(typed.trim()))
    }

    pub(crate) fn best<'a>(&self, texts: impl IntoIterator<Item = &'a String>) -> Option<Match> {
        let judge = |text: String| match text.find(&self.0)? {
            0 if text.len() == self.0.len() => Some(Match::Whole),
            0 => Some(Match::Start),
            _ => Some(Match::Within),
        };
        texts.into_iter().filter_map(|text| judge(plain(text))).min()
    }

    pub(crate) fn finds<'a>(&self, texts: impl IntoIterator<Item = &'a String>) -> bool {
        self.0.is_empty() || self.best(texts).is_some()
    }
}

/// What a user is known by.
pub(crate) fn names_of(user: &User) -> impl Iterator<Item = &String> {
    [&user.login].into_iter().chain(&user.info.name).chain(&user.info.email)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accents_and_case_count_on_neither_side() {
        let pairs = [
            ("ines", "Inês"),
            ("INÊS", "ines"),
            ("aydin", "Aydın"),
            ("lukasz", "Łukasz"),
            ("e\u{301}", "É"),
            ("izmir", "İzmir"),
            ("Κώστας", "ΚΩΣΤΑΣ"),
        ];
        for (typed, text) in pairs {
            assert_eq!(Search::new(typed).best([&text.into()]), Some(Match::Whole), "{typed}");
        }
        assert!(!Search::new("ines").finds([&"Iris".into()]));
    }
}
