//! Reads the text and attribute values of a file's records.

use quick_xml::events::{BytesStart, Event};
use quick_xml::Reader;

use crate::Result;

/// Calls `found` for each element named `name`, with a value per child.
pub fn read(xml: &str, name: &str, mut found: impl FnMut(&[String]) -> Result<()>) -> Result<()> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().trim_text(true);
    let mut values = Vec::new();
    let mut text = String::new();
    let mut depth = 0;
    loop {
        match reader.read_event()? {
            Event::Start(tag) if depth > 0 || tag.local_name().as_ref() == name.as_bytes() => {
                depth += 1;
                add_attributes(&tag, &mut text)?;
            }
            Event::Text(run) if depth > 0 => add(&run.unescape()?, &mut text),
            Event::CData(run) if depth > 0 => add(std::str::from_utf8(&run)?, &mut text),
            Event::End(_) if depth > 0 => {
                depth -= 1;
                if depth <= 1 && !text.is_empty() {
                    values.push(text.clone());
                    text.clear();
                }
                if depth == 0 {
                    found(&values)?;
                    values.clear();
                }
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

fn add_attributes(tag: &BytesStart, text: &mut String) -> Result<()> {
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute?;
        if attribute.key.as_namespace_binding().is_none() {
            add(&attribute.unescape_value()?, text);
        }
    }
    Ok(())
}

fn add(run: &str, text: &mut String) {
    text.push_str(run);
    text.push(' ');
}
