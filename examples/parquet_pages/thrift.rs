//! Just enough of Thrift's compact protocol to read Parquet's metadata.

use super::Result;

const DEEPEST: usize = 32;

pub enum Value<'a> {
    Integer(i64),
    Bytes(&'a [u8]),
    List(Vec<Self>),
    /// Each field's id and value.
    Struct(Vec<(i64, Self)>),
}

impl<'a> Value<'a> {
    /// Reads a struct from the front of `input`.
    pub fn read(input: &mut &'a [u8]) -> Result<Self> {
        read_struct(input, 0)
    }

    pub fn field(&self, id: i64) -> Result<&Self> {
        let Self::Struct(fields) = self else { return Err("not a struct".into()) };
        let found = fields.iter().find(|field| field.0 == id);
        Ok(&found.ok_or_else(|| format!("field {id} is missing"))?.1)
    }

    /// A field that is a count, a size, an enum's tag or a boolean.
    pub fn number(&self, id: i64) -> Result<usize> {
        let &Self::Integer(integer) = self.field(id)? else { return Err("not an integer".into()) };
        Ok(integer.try_into()?)
    }

    pub fn text(&self, id: i64) -> Result<&str> {
        let Self::Bytes(bytes) = self.field(id)? else { return Err("not a string".into()) };
        Ok(str::from_utf8(bytes)?)
    }

    pub fn list(&self, id: i64) -> Result<&[Self]> {
        let Self::List(items) = self.field(id)? else { return Err("not a list".into()) };
        Ok(items)
    }
}

pub fn take<'a>(input: &mut &'a [u8], len: usize) -> Result<&'a [u8]> {
    Ok(input.split_off(..len).ok_or("the file is cut short")?)
}

fn varint(input: &mut &[u8]) -> Result<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = take(input, 1)?[0];
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err("a varint is too long".into())
}

fn signed(input: &mut &[u8]) -> Result<i64> {
    varint(input).map(|code| (code >> 1) as i64 ^ -((code & 1) as i64))
}

fn read_struct<'a>(input: &mut &'a [u8], depth: usize) -> Result<Value<'a>> {
    let mut fields = Vec::new();
    let mut id = 0i64;
    while let header @ 1.. = take(input, 1)?[0] {
        id = if header >= 16 { id.wrapping_add((header >> 4).into()) } else { signed(input)? };
        let value = match header & 15 {
            // A boolean field's type is its value.
            kind @ (1 | 2) => Value::Integer((kind == 1).into()),
            kind => read_value(input, kind, depth)?,
        };
        fields.push((id, value));
    }
    Ok(Value::Struct(fields))
}

fn read_value<'a>(input: &mut &'a [u8], kind: u8, depth: usize) -> Result<Value<'a>> {
    Ok(match kind {
        _ if depth > DEEPEST => return Err("the metadata is nested too deeply".into()),
        1..=3 => Value::Integer(take(input, 1)?[0].into()),
        4..=6 => Value::Integer(signed(input)?),
        7 => Value::Bytes(take(input, 8)?),
        8 => {
            let len = varint(input)?.try_into()?;
            Value::Bytes(take(input, len)?)
        }
        9 | 10 => {
            let header = take(input, 1)?[0];
            let len = if header >= 0xf0 { varint(input)? } else { (header >> 4).into() };
            let items = (0..len).map(|_| read_value(input, header & 15, depth + 1));
            Value::List(items.collect::<Result<_>>()?)
        }
        12 => read_struct(input, depth + 1)?,
        _ => return Err(format!("unknown Thrift type {kind}").into()),
    })
}
