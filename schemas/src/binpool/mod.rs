//! binpool
