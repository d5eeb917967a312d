//! Components that know nothing of users and roles. Each has the style sheet of its name in `style/ui`.

mod badge;
mod banner;
mod button;
mod card;
mod chip;
mod dialog;
mod disclosure;
mod editor_layout;
mod fetched;
mod field;
mod form;
mod heading;
mod listbox;
mod pager;
mod secret;
mod table;
mod time;
mod tone;

pub(crate) use badge::Badge;
pub(crate) use banner::{Banner, Problem, TaskProblem};
pub(crate) use button::{Actions, Button, ButtonLink, DownloadLink, Look, SubmitButton};
pub(crate) use card::{Card, Empty, Fact, Facts, ListCard};
pub(crate) use chip::{Chip, Chips};
pub(crate) use dialog::{Dialog, DialogHandle};
pub(crate) use disclosure::Disclosure;
pub(crate) use editor_layout::{EditorLayout, Lead, Side};
pub(crate) use fetched::Fetched;
pub(crate) use field::{Binding, Checkbox, Choice, InputKind, PasswordField, PasswordPurpose, SelectField, TextField};
pub(crate) use form::TaskForm;
pub(crate) use heading::{Heading, Missing};
pub(crate) use listbox::{Highlight, Listbox, ListboxOption};
pub(crate) use pager::{OlderPager, Pager, older_query, page_of};
pub(crate) use secret::Secret;
pub(crate) use table::Table;
pub(crate) use time::{Ago, Time, local_midnight, now, own_zone};
pub(crate) use tone::Tone;
