//! The ways in which an application may read a request's path.

use percent_encoding::percent_decode_str;

/// The host of a `Host` header: lower case, without port or final dot.
pub(super) fn host_name(host: &str) -> String {
    let name = host.rsplit_once(':').filter(|(_, port)| !port.contains(']')).map_or(host, |(name, _)| name);
    name.trim_end_matches('.').to_ascii_lowercase()
}

/// The distinct readings of the path of `uri` as segments: at least one.
///
/// `None` for a path that has no safe reading: not absolute, not UTF-8, with a control character or a fragment, or
/// with a dot or separator that is encoded twice.
pub(super) fn readings(uri: &str) -> Option<Vec<Vec<String>>> {
    let path =
        uri.split_once('?').map_or(uri, |(path, _)| path).strip_prefix('/').filter(|path| !path.contains('#'))?;
    let mut segments = Vec::new();
    for raw in path.split('/') {
        let segment = percent_decode_str(raw).decode_utf8().ok()?;
        let encoded_twice = segment.split('%').skip(1).any(|rest| {
            rest.get(..2)
                .is_some_and(|code| ["2e", "2f", "5c", "25"].iter().any(|known| code.eq_ignore_ascii_case(known)))
        });
        if encoded_twice || segment.chars().any(char::is_control) {
            return None;
        }
        segments.push(segment);
    }

    let is_plain =
        segments.iter().all(|segment| !segment.contains(['/', '\\', ';']) && !matches!(&**segment, "." | ".."));
    let mut readings = Vec::new();
    for habits in 0..if is_plain { 1 } else { 16 } {
        let has = |bit: u8| habits & bit == 0;
        let (splits, strips_parameters, resolves_dots, merges_slashes_first) = (has(1), has(2), has(4), has(8));
        let mut reading: Vec<String> = Vec::new();
        for piece in segments.iter().flat_map(|segment| segment.split(move |c| splits && matches!(c, '/' | '\\'))) {
            match piece.split_once(';').filter(|_| strips_parameters).map_or(piece, |(name, _)| name) {
                "" if merges_slashes_first => {}
                "." => {}
                ".." if resolves_dots => drop(reading.pop()),
                name => reading.push(name.into()),
            }
        }
        reading.retain(|name| !name.is_empty());
        if !readings.contains(&reading) {
            readings.push(reading);
        }
    }
    Some(readings)
}
