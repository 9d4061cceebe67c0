//! What the runtime does for every format: conversion, series, limits and output.

mod conversion;
mod every_pair;
mod faults;
mod large_columns;
mod limits;
mod series;
