//! Deciding, apart from storing: changes → the next snapshot → the difference → the guards' verdict.
//!
//! Everything here is a pure function of a snapshot, the changes and a time. [`Proposal`] is the way through.

mod apply;
mod difference;
mod edit;
mod file_draft;
mod file_settings;
mod follow_file;
mod input;
mod life_cycle;
mod proposal;
mod record;
mod roles;
mod undo;
mod users;
mod verdict;
mod working_copy;

pub(super) use difference::Difference;
pub(super) use edit::Edit;
pub(super) use file_draft::FileDraft;
pub(super) use follow_file::follow_file;
pub(super) use input::clean_list;
pub(super) use proposal::Proposal;
pub(super) use undo::Reversal;
pub(super) use working_copy::WorkingCopy;
