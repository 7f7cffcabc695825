//! An XML file as a stream of opening tags and of closing ones with their text.

use std::io::Read;

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits::{Fault, MAX_NESTING};
use crate::input::read::text::lines::Lines;
use crate::input::read::text::utf8::Utf8;
use crate::{Error, Place, Result};

/// The most bytes in a tag, and from the end of one tag to the end of the next.
const MAX_TAG: usize = 64 << 10;
const MAX_STRETCH: u64 = 16 << 20;
const MALFORMED: &str = "correct the XML, or export the file again";

pub enum XmlStep<'a> {
    Open(&'a BytesStart<'a>),
    /// The text since the last tag.
    Close(&'a str),
}

/// Why a visitor stopped.
pub enum Stop {
    Here(Fault),
    Failed(Error),
}

pub fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut all = tag.attributes();
    let found = all
        .with_checks(false)
        .map_while(Result::ok)
        .find(|found| found.key.local_name().as_ref().eq_ignore_ascii_case(name))?;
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

/// Calls `visit` with each step, the element's name in lower case, and its line. Returns the
/// input, which is then at its end.
pub fn walk(
    mut input: Input,
    mut visit: impl FnMut(XmlStep<'_>, &str, Place) -> Result<(), Stop>,
) -> Result<Input> {
    if let Some(encoding) = declared(input.peek(256)?) {
        input.filter(|raw| {
            Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(raw))
        });
    }
    let mut input = Lines::new(input)?.into_input()?;
    let mut reader = Reader::from_reader(Utf8::new(&mut input).take(MAX_STRETCH));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut text = String::new();
    let mut depth = 0u64;
    let (place, stop) = loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let rest = reader.get_mut();
        let excess = |cause| Err(Stop::Here((cause, MALFORMED)));
        let place = Place::Line(rest.get_ref().line());
        let visited = match event {
            _ if rest.limit() == 0 => {
                excess(format!("a tag or the text before it is longer than {MAX_STRETCH} bytes"))
            }
            Ok(Event::Start(tag)) if tag.len() > MAX_TAG => {
                excess(format!("a tag is longer than {MAX_TAG} bytes"))
            }
            Ok(Event::Start(_)) if depth == MAX_NESTING => {
                excess(format!("elements are nested more than {MAX_NESTING} deep"))
            }
            Ok(Event::Start(tag)) => {
                depth += 1;
                visit(XmlStep::Open(&tag), &tag.local_name().as_ref().to_ascii_lowercase(), place)
            }
            Ok(Event::End(tag)) => {
                depth -= 1;
                visit(XmlStep::Close(&text), &tag.local_name().as_ref().to_ascii_lowercase(), place)
            }
            Ok(Event::Text(part)) => {
                text.push_str(&part);
                continue;
            }
            Ok(Event::CData(part)) => {
                text.push_str(&part);
                continue;
            }
            // An entity that the file defines itself, such as `nbsp`, is taken for a space.
            Ok(Event::GeneralRef(name)) => {
                match name.resolve_char_ref() {
                    Ok(Some(letter)) => text.push(letter),
                    _ => text.push_str(resolve_xml_entity(&name).unwrap_or(" ")),
                }
                continue;
            }
            Ok(Event::Eof) if depth == 0 => return Ok(input),
            Ok(Event::Eof) => Err(Stop::Here(("the XML stops early".into(), CUT_SHORT))),
            Ok(_) => continue,
            Err(error) => Err(match rest.get_mut().failure.take() {
                Some(failure) => Stop::Failed(failure),
                None => Stop::Here((error.to_string().chars().take(200).collect(), MALFORMED)),
            }),
        };
        if let Err(stop) = visited {
            break (place, stop);
        }
        text.clear();
        rest.set_limit(MAX_STRETCH);
    };
    Err(match stop {
        Stop::Here((cause, remedy)) => input.error(place, cause, remedy),
        Stop::Failed(error) => error,
    })
}
