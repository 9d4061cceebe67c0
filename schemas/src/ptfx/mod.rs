//! ptfx
