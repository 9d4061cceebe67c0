//! demdf
