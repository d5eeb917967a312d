//! What a colour says.

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Faint,
    Accent,
    Good,
    Warning,
    Danger,
}

impl Tone {
    /// The classes of the element `kind` in this tone.
    pub(super) fn on(self, kind: &str) -> String {
        let tone = match self {
            Self::Plain => return kind.into(),
            Self::Faint => "faint",
            Self::Accent => "accent",
            Self::Good => "good",
            Self::Warning => "warning",
            Self::Danger => "danger",
        };
        format!("{kind} {tone}")
    }
}
