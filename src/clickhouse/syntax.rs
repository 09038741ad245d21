//! The calls and lists that ClickHouse spells codecs and types with.

use crate::{Error, Result};

/// Splits `name(inside)`, or a name alone.
pub fn split_call(text: &str) -> Result<(&str, Option<&str>)> {
    let Some((name, rest)) = text.split_once('(') else { return Ok((text.trim(), None)) };
    let inside = rest
        .trim_end()
        .strip_suffix(')')
        .ok_or(Error::InvalidArgument { reason: "the parentheses do not match" })?;
    Ok((name.trim(), Some(inside)))
}

/// A pattern that matches the commas outside of parentheses, when a text is searched from its start.
pub fn outer_comma() -> impl FnMut(char) -> bool {
    let mut depth = 0isize;
    move |character| {
        depth += isize::from(character == '(') - isize::from(character == ')');
        character == ',' && depth == 0
    }
}
