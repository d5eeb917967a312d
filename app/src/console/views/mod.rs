//! The views, one for each address.

pub mod account;
pub mod audit;
mod bulk;
pub mod compare;
pub mod history;
pub mod predefined;
pub mod review;
pub mod role;
mod role_diagram;
pub mod roles;
pub mod status;
pub mod user;
mod user_form;
mod user_record;
pub mod users;
