//! vtk
