package dev.curfew.sample;

/** A book in the catalog. Its id is zero until the catalog has given it one. */
record Book(int id, String title) {}
