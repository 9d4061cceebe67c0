//! Tables and derived columns to and from `RecordBatch`.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Int8Type, Int32Type};
use arrow_array::{
    Array, ArrayRef, BinaryArray, BooleanArray, DictionaryArray, FixedSizeListArray, Float32Array, Int8Array,
    Int32Array, LargeListArray, ListArray, StringArray,
};
use codec_runtime::arrow::{RecordBatch, RecordBatchExt};
use codec_runtime::prelude::*;
use codec_runtime::{Column, ErrorKind, Result, Table};

use crate::support::{assert_same, every_type, particles};

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    id: u32,
    position: [f32; 3],
}

fn table_addresses(table: &Table) -> Vec<*const u8> {
    table.columns().iter().map(|column| column.values().as_bytes().as_ptr()).collect()
}

fn batch_addresses(batch: &RecordBatch) -> Vec<*const u8> {
    let numbers = |array: &ArrayRef| array.as_fixed_size_list_opt().map_or(array, |list| list.values()).to_data();
    batch.columns().iter().map(|array| numbers(array).buffers()[0].as_ptr()).collect()
}

fn import(array: impl Array + 'static) -> Result<Column> {
    let batch = RecordBatch::try_from_iter([("a", Arc::new(array) as ArrayRef)]).unwrap();
    Ok(Table::from_record_batch(batch)?.into_columns().remove(0))
}

fn printed(column: Result<Column>) -> String {
    let column = column.unwrap();
    format!("{} {:?}", column.width(), column.values())
}

#[test]
fn a_table_of_every_type_goes_there_and_back_in_the_same_memory() {
    let table = every_type("particles", 100);
    let addresses = table_addresses(&table);
    let batch = table.into_record_batch().unwrap();
    assert_eq!(batch_addresses(&batch), addresses);
    let table = Table::from_record_batch(batch).unwrap();
    assert_eq!(table_addresses(&table), addresses);
    assert_same(&table.into(), &every_type("particles", 100).into());
}

#[test]
fn derived_columns_go_there_and_back_in_the_same_memory() {
    let bodies = BodyColumns { id: vec![7, 8], position: vec![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]] };
    let addresses = |bodies: &BodyColumns| vec![bodies.id.as_ptr().cast::<u8>(), bodies.position.as_ptr().cast()];
    let before = addresses(&bodies);
    let expected = bodies.clone();
    let batch = bodies.into_record_batch().unwrap();
    assert_eq!(batch_addresses(&batch), before);
    assert_eq!(
        batch["position"].as_fixed_size_list().value(1).as_primitive::<Float32Type>().values(),
        &[4.0, 5.0, 6.0]
    );
    let bodies = BodyColumns::from_record_batch(batch).unwrap();
    assert_eq!((addresses(&bodies), bodies), (before, expected));
}

#[test]
fn a_shared_table_lends_its_memory() {
    for table in [every_type("particles", 5), every_type("particles", 0)] {
        let batch = table.clone().into_record_batch().unwrap();
        assert_eq!(batch_addresses(&batch), table_addresses(&table));
        assert_same(&Table::from_record_batch(batch).unwrap().into(), &table.into());
    }
}

#[test]
fn a_slice_gives_only_its_rows() {
    for rows in [0..4, 3..7, 10..10] {
        let slice = particles(0..10).into_record_batch().unwrap().slice(rows.start as usize, rows.len());
        assert_eq!(Table::from_record_batch(slice).unwrap(), particles(rows));
    }
}

#[test]
fn booleans_dictionaries_and_even_lists_become_numbers() {
    assert_eq!(printed(import(BooleanArray::from(vec![true, true, false]).slice(1, 2))), "1 U8([1, 0])");
    let keys = Int8Array::from(vec![Some(1), None, Some(0)]);
    let dictionary = DictionaryArray::<Int8Type>::new(keys, Arc::new(Float32Array::from(vec![0.5, 1.5])));
    assert_eq!(printed(import(dictionary)), "1 F32([1.5, NaN, 0.5])");
    let rows = || [Some([Some(1.0), Some(2.0)]), None, Some([None, Some(4.0)]), Some([Some(5.0), Some(6.0)])];
    let expected = "2 F32([NaN, NaN, NaN, 4.0, 5.0, 6.0])";
    assert_eq!(printed(import(ListArray::from_iter_primitive::<Float32Type, _, _>(rows()).slice(1, 3))), expected);
    assert_eq!(printed(import(LargeListArray::from_iter_primitive::<Float32Type, _, _>(rows()).slice(1, 3))), expected);
    let fixed = FixedSizeListArray::from_iter_primitive::<Float32Type, _, _>(rows(), 2);
    assert_eq!(printed(import(fixed.slice(1, 3))), expected);
}

#[test]
fn labels_become_a_dictionary_that_has_each_text_once() {
    let column = Column::new("a", vec![2_u32, 1, 0]).with_labels(["gas", "dust", "gas"]).unwrap();
    let batch = Table::new("particles", vec![column.clone()]).unwrap().into_record_batch().unwrap();
    let dictionary = batch["a"].as_dictionary::<Int32Type>();
    assert_eq!(dictionary.keys().values(), &[0, 1, 0]);
    assert_eq!(dictionary.values().as_string::<i32>(), &StringArray::from(vec!["gas", "dust"]));
    assert_eq!(Table::from_record_batch(batch).unwrap().columns(), [column]);
}

#[test]
fn a_long_dictionary_gives_only_the_texts_in_use() {
    let texts = StringArray::from_iter_values((0..5000).map(|number| number.to_string()));
    let keys = Int32Array::from(vec![Some(4999), None, Some(7), Some(4999)]);
    let column = import(DictionaryArray::new(keys, Arc::new(texts))).unwrap();
    assert_eq!(column.labels().unwrap(), ["4999", "", "7"]);
    assert_eq!(column.as_slice::<u32>().unwrap(), [0, 1, 2, 0]);
}

#[test]
fn what_no_column_holds_is_an_error_that_names_it() {
    let uneven = [Some(vec![Some(1.0); 2]), Some(vec![Some(1.0); 1]), Some(vec![Some(1.0); 3])];
    for (result, cause) in [
        (import(BinaryArray::from_vec(vec![b"gas"])), "no column holds Binary"),
        (import(Int32Array::from(vec![Some(1), None])), "no value for a null"),
        (import(ListArray::from_iter_primitive::<Float32Type, _, _>(uneven)), "differ in length"),
    ] {
        let error = result.unwrap_err();
        assert_eq!((error.kind(), error.field()), (ErrorKind::Unsupported, Some("a")));
        assert!(error.message().contains(cause), "{error}");
    }
}
