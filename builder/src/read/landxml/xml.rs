//! An XML file as a stream of opening tags and of closing ones with their text.

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::read::input::{CUT_SHORT, Input};
use crate::read::limits::Fault;
use crate::read::lines::Lines;
use crate::read::utf8::Utf8;
use crate::{Error, Place, Result};

const MALFORMED: &str = "correct the XML, or export the file again";

pub enum Step<'a> {
    Open(&'a BytesStart<'a>),
    /// The text since the last opening tag.
    Close(&'a str),
}

/// Why a visitor stopped.
pub enum Stop {
    Here(Fault),
    Failed(Error),
}

pub fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut all = tag.attributes().map_while(Result::ok);
    let found = all.find(|found| found.key.local_name().as_ref().eq_ignore_ascii_case(name))?;
    let value = found.normalized_value(XmlVersion::Implicit1_0);
    Some(value.as_deref().unwrap_or(&found.value).trim().to_owned()).filter(|text| !text.is_empty())
}

/// The legacy code page that the file declares.
fn declared(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let mut parts = declaration.split(|byte| b"\"'".contains(byte));
    parts.find(|part| part.trim_ascii_start().starts_with(b"encoding"))?;
    Encoding::for_label(parts.next()?).filter(|found| found.output_encoding() != encoding_rs::UTF_8)
}

/// Calls `visit` with each step, the element's name in lower case, and its line.
pub fn walk(
    mut input: Input,
    mut visit: impl FnMut(Step<'_>, &str, Place) -> Result<(), Stop>,
) -> Result<()> {
    if let Some(encoding) = declared(input.peek(256)?) {
        input.filter(|raw| {
            Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(raw))
        });
    }
    let mut input = Lines::new(input)?.into_input()?;
    let mut reader = Reader::from_reader(Utf8::new(&mut input));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut text, mut depth) = (Vec::new(), String::new(), 0u64);
    let (place, stop) = loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let place = Place::Line(reader.get_ref().line());
        let visited = match event {
            Ok(Event::Start(tag)) => {
                depth += 1;
                text.clear();
                visit(Step::Open(&tag), &tag.local_name().as_ref().to_ascii_lowercase(), place)
            }
            Ok(Event::End(tag)) => {
                depth -= 1;
                visit(Step::Close(&text), &tag.local_name().as_ref().to_ascii_lowercase(), place)
            }
            Ok(Event::Text(part)) => {
                text.push_str(&part);
                continue;
            }
            Ok(Event::CData(part)) => {
                text.push_str(&part);
                continue;
            }
            // Between numbers, a reference can only stand for white space.
            Ok(Event::GeneralRef(_)) => {
                text.push(' ');
                continue;
            }
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => Err(Stop::Here(("the XML stops early".into(), CUT_SHORT))),
            Ok(_) => Ok(()),
            Err(error) => Err(match reader.get_mut().failure.take() {
                Some(failure) => Stop::Failed(failure),
                None => Stop::Here((error.to_string().chars().take(200).collect(), MALFORMED)),
            }),
        };
        if let Err(stop) = visited {
            break (place, stop);
        }
    };
    Err(match stop {
        Stop::Here((cause, remedy)) => input.error(place, cause, remedy),
        Stop::Failed(error) => error,
    })
}
