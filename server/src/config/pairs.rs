//! What each syntax of settings is read into.

/// Line, key and value of each property, or the line and cause of an error.
pub(super) type Parsed = Result<Vec<(usize, String, String)>, (usize, String)>;
