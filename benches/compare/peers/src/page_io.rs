//! Has the `parquet` crate write a column, and read pages that are in memory.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, ConvertedType, Encoding, Repetition, Type as Physical};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::DataType;
use parquet::errors::Result;
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{SchemaDescriptor, Type};

/// The bytes of each `FIXED_LEN_BYTE_ARRAY`.
pub const FIXED_LEN: usize = 5;

fn schema<T: DataType>(is_optional: bool) -> Result<Arc<Type>> {
    let repetition = if is_optional { Repetition::OPTIONAL } else { Repetition::REQUIRED };
    let field = Type::primitive_type_builder("value", T::get_physical_type());
    let field = match T::get_physical_type() {
        Physical::BYTE_ARRAY => field.with_converted_type(ConvertedType::UTF8),
        Physical::FIXED_LEN_BYTE_ARRAY => field.with_length(FIXED_LEN as i32),
        _ => field,
    };
    let field = Arc::new(field.with_repetition(repetition).build()?);
    Ok(Arc::new(Type::group_type_builder("table").with_fields(vec![field]).build()?))
}

/// The writer's defaults, but for these. It leaves a dictionary for `PLAIN` once that has 1 MiB.
pub fn settings(encoding: Encoding, compression: Compression) -> WriterPropertiesBuilder {
    let settings = WriterProperties::builder().set_compression(compression);
    match encoding {
        Encoding::RLE_DICTIONARY => settings,
        _ => settings.set_dictionary_enabled(false).set_encoding(encoding),
    }
}

/// A file of one column chunk.
pub fn write_file<T: DataType>(
    values: &[T::T],
    levels: Option<&[i16]>,
    settings: WriterPropertiesBuilder,
) -> Result<Vec<u8>> {
    let schema = schema::<T>(levels.is_some())?;
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Arc::new(settings.build()))?;
    let mut group = file.next_row_group()?;
    let mut column = group.next_column()?.expect("the schema has a column");
    column.typed::<T>().write_batch(values, levels, None)?;
    column.close()?;
    group.close()?;
    file.into_inner()
}

/// Uncompressed pages of version 1. A dictionary may have any size.
pub fn write<T: DataType>(
    values: &[T::T],
    levels: Option<&[i16]>,
    encoding: Encoding,
) -> Result<Vec<Page>> {
    let settings =
        settings(encoding, Compression::UNCOMPRESSED).set_dictionary_page_size_limit(usize::MAX);
    let file = SerializedFileReader::new(Bytes::from(write_file::<T>(values, levels, settings)?))?;
    file.get_row_group(0)?.get_column_page_reader(0)?.collect()
}

/// Appends the values of `pages`, and their definition levels if they have any.
pub fn read<T: DataType>(
    pages: &[Page],
    levels: Option<&mut Vec<i16>>,
    values: &mut Vec<T::T>,
) -> Result<()> {
    let column = SchemaDescriptor::new(schema::<T>(levels.is_some())?).column(0);
    let rows = pages
        .iter()
        .filter(|page| page.is_data_page())
        .map(|page| page.num_values() as usize)
        .sum();
    let pages = Box::new(InMemory(Vec::from(pages).into_iter()));
    ColumnReaderImpl::<T>::new(column, pages).read_records(rows, levels, None, values).map(drop)
}

struct InMemory(std::vec::IntoIter<Page>);

impl Iterator for InMemory {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.0.next().map(Ok)
    }
}

impl PageReader for InMemory {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        Ok(self.0.next())
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        Ok(self.0.as_slice().first().map(|page| PageMetadata {
            num_rows: None,
            num_levels: Some(page.num_values() as usize),
            is_dict: page.is_dictionary_page(),
        }))
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0.next();
        Ok(())
    }
}
