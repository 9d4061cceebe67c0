//! What the runtime does for every format: conversion, series, limits and output.

mod changing_input;
mod component_names;
mod compressed;
mod conversion;
mod every_pair;
mod faults;
mod folders;
mod frame_order;
mod guessing;
mod guest;
mod labels;
mod large_columns;
mod limits;
mod names;
mod quantities;
mod replacing;
mod row_order;
mod series;
mod series_types;
mod threads;
