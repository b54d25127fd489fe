/** A small bookshop that calls a catalog and an order service through Curfew. */
@NullMarked
package dev.curfew.sample;

import org.jspecify.annotations.NullMarked;
