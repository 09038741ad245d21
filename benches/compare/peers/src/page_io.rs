//! Has the `parquet` crate write a column's pages, and read pages that are in memory.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Encoding, Repetition};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::DataType;
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{SchemaDescriptor, Type};

fn schema<T: DataType>(is_optional: bool) -> Result<Arc<Type>> {
    let repetition = if is_optional { Repetition::OPTIONAL } else { Repetition::REQUIRED };
    let field = Type::primitive_type_builder("value", T::get_physical_type())
        .with_repetition(repetition)
        .build()?;
    Ok(Arc::new(Type::group_type_builder("table").with_fields(vec![Arc::new(field)]).build()?))
}

/// Uncompressed pages of version 1, with a dictionary of any size or as `DELTA_BINARY_PACKED`.
pub fn write<T: DataType>(
    values: &[T::T],
    levels: Option<&[i16]>,
    dictionary: bool,
) -> Result<Vec<Page>> {
    let properties = WriterProperties::builder()
        .set_dictionary_enabled(dictionary)
        .set_dictionary_page_size_limit(usize::MAX)
        .set_encoding(Encoding::DELTA_BINARY_PACKED)
        .build();
    let mut file = SerializedFileWriter::new(
        Vec::new(),
        schema::<T>(levels.is_some())?,
        Arc::new(properties),
    )?;
    let mut group = file.next_row_group()?;
    let mut column = group.next_column()?.expect("the schema has a column");
    column.typed::<T>().write_batch(values, levels, None)?;
    column.close()?;
    group.close()?;
    let file = SerializedFileReader::new(Bytes::from(file.into_inner()?))?;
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
