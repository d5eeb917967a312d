//! From the bytes of a users file to its text.

use encoding_rs::{Encoding, UTF_8};
use quick_xml::Reader;
use quick_xml::events::Event;

use super::located::{ReadError, unreadable};
use crate::encoding;

/// The largest users file.
pub const MAX_FILE_BYTES: usize = 64 << 20;

pub(super) struct Decoded {
    pub(super) text: String,
    pub(super) encoding: &'static Encoding,
    pub(super) irreproducible: Option<Vec<u8>>,
}

/// The encoding that the XML declaration names, read from its ASCII.
fn declared_label(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let Ok(Event::Decl(declaration)) = Reader::from_str(head.trim_start()).read_event() else { return None };
    Some(declaration.encoding()?.ok()?.into_owned())
}

/// A byte-order mark wins over the declaration, which editors leave behind when they convert a file.
pub(super) fn decode(bytes: Vec<u8>) -> Result<Decoded, ReadError> {
    let refuse = |code, message: &str, help| Err(unreadable(code, "", 0, message, help));
    if bytes.len() > MAX_FILE_BYTES {
        return refuse("file-too-large", "the file is larger than the limit of 64 MiB", "remove users or comments");
    }
    if matches!(bytes[..], [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..])
    {
        return refuse("encoding", "the file is in UTF-32", "save it as UTF-8");
    }
    let marked = encoding::marked(&bytes);
    let charset = match (marked, declared_label(&bytes)) {
        (Some(charset), _) => charset,
        (None, None) => UTF_8,
        (None, Some(label)) => match Encoding::for_label_no_replacement(label.replace("latin-", "latin").as_bytes()) {
            // The declaration was readable as ASCII, so a claim of UTF-16 is a left-over.
            Some(charset) => charset.output_encoding(),
            None => {
                return refuse(
                    "encoding",
                    &format!("the declared encoding {label:?} is not known"),
                    "save the file as UTF-8",
                );
            }
        },
    };

    let original = (!encoding::is_unicode(charset)).then(|| bytes.clone());
    // Text in a single-byte encoding is almost never valid UTF-8 by chance. Guessing would mangle a login.
    if charset.is_single_byte()
        && !bytes.is_ascii()
        && let Ok(text) = std::str::from_utf8(&bytes)
    {
        let message = format!("the file declares {} but is written in UTF-8", charset.name());
        let offset = text.find(|c: char| !c.is_ascii()).unwrap_or(0);
        return Err(unreadable("encoding", text, offset, &message, "declare encoding=\"UTF-8\""));
    }
    let text = encoding::decode(bytes, charset).map_err(|error| {
        let help = "save the file as UTF-8, or name its encoding: <?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>";
        unreadable(
            "encoding",
            &error.before,
            error.before.len(),
            &format!("the bytes here are not {} text", charset.name()),
            help,
        )
    })?;
    let irreproducible = original.filter(|original| *encoding::encode(&text, charset) != **original);
    Ok(Decoded { text, encoding: charset, irreproducible })
}
