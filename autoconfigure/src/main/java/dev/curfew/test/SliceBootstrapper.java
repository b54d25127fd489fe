package dev.curfew.test;

import org.springframework.boot.test.autoconfigure.TestSliceTestContextBootstrapper;

/** Starts a {@link CurfewTest}. */
final class SliceBootstrapper extends TestSliceTestContextBootstrapper<CurfewTest> {}
