//! The tags of XML that a full parser cannot stream: VTK's, whose text has no limit and may be
//! binary. GDAL's few lines of metadata come this way too.

use super::lines::{MAX_LINE, to_text};
use super::words::Words;
use crate::Result;
use crate::input::read::bytes::input::CUT_SHORT;

/// What stands between `<` and `>`.
pub struct Tag(String);

impl Tag {
    /// The name, which for a closing tag starts with `/`.
    pub fn name(&self) -> &str {
        self.0.split_ascii_whitespace().next().unwrap_or_default().trim_end_matches('/')
    }

    /// Whether it closes itself, and so has no text.
    #[cfg(feature = "terrain")]
    pub fn is_empty(&self) -> bool {
        self.0.ends_with('/')
    }

    pub fn attribute(&self, name: &str) -> Option<String> {
        let mut rest = &self.0[..];
        loop {
            let (before, after) = rest.split_once('=')?;
            let after = after.trim_start();
            let mark = after.chars().next().filter(|mark| "\"'".contains(*mark))?;
            let value;
            (value, rest) = after[1..].split_once(mark)?;
            if before.split_ascii_whitespace().next_back() == Some(name) {
                return Some(unescaped(value));
            }
        }
    }
}

fn unescaped(text: &str) -> String {
    let entities =
        [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    entities.iter().fold(text.trim().to_owned(), |text, (from, to)| text.replace(from, to))
}

impl Words {
    /// Moves past the next tag, if there is one. Comments are passed over.
    pub fn tag(&mut self) -> Result<Option<Tag>> {
        loop {
            self.until(b'<', |_| true)?;
            if self.input.take::<1>()?.is_none() {
                return Ok(None);
            }
            let mut tag = Vec::new();
            loop {
                self.gather(b'>', &mut tag)?;
                if self.input.take::<1>()?.is_none() {
                    return Err(self.error("the file ends within a tag", CUT_SHORT));
                } else if !tag.starts_with(b"!--") || tag.ends_with(b"--") {
                    break;
                }
                tag.push(b'>');
            }
            if !tag.starts_with(b"!--") {
                return Ok(Some(Tag(to_text(&tag))));
            }
        }
    }

    /// Reads the text before the next tag.
    #[cfg(feature = "terrain")]
    pub fn text(&mut self) -> Result<String> {
        let mut text = Vec::new();
        self.gather(b'<', &mut text).map(|()| unescaped(&to_text(&text)))
    }

    fn gather(&mut self, end: u8, text: &mut Vec<u8>) -> Result<()> {
        self.until(end, |part| {
            text.extend(part);
            text.len() <= MAX_LINE
        })?;
        if text.len() > MAX_LINE {
            let cause = format!("a tag or its text is longer than {MAX_LINE} bytes");
            return Err(self.error(cause, "correct the XML, or export the file again"));
        }
        Ok(())
    }

    /// Gives `each` the bytes before the next `end`, for as long as it wants more.
    fn until(&mut self, end: u8, mut each: impl FnMut(&[u8]) -> bool) -> Result<()> {
        loop {
            let bytes = self.input.peek(1)?;
            let part = &bytes[..memchr::memchr(end, bytes).unwrap_or(bytes.len())];
            let (length, more) = (part.len(), each(part));
            let breaks = memchr::memchr_iter(b'\n', part).count() as u64;
            self.line = self.line.map(|line| line + breaks);
            self.input.consume(length);
            if length == 0 || !more {
                return Ok(());
            }
        }
    }
}
