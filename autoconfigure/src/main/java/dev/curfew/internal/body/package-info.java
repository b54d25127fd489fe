/** Turns values into parameters and bodies, and bodies back into values. */
@NullMarked
package dev.curfew.internal.body;

import org.jspecify.annotations.NullMarked;
