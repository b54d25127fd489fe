/** The steps that repeat, refuse or share calls, each inside the call's deadline. */
@NullMarked
package dev.curfew.internal.resilience;

import org.jspecify.annotations.NullMarked;
