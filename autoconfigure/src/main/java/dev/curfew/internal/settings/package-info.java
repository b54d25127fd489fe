/** The settings under {@code curfew}: their shape, how they are read from any source, and what is wrong with them. */
@NullMarked
package dev.curfew.internal.settings;

import org.jspecify.annotations.NullMarked;
