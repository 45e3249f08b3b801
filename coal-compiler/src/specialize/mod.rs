//! Copies each definition for the instances and record shapes that it is used at.
