//! The pieces that views are made of.

pub mod basics;
pub mod dialog;
pub mod endpoints;
pub mod impact;
pub mod lines;
pub mod matrix;
pub mod permissions;
pub mod remote;
pub mod save_bar;
pub mod sessions;
pub mod table;
pub mod tokens;
