/** The life of one call: its deadline, its cancellation and the threads that serve it. */
@NullMarked
package dev.curfew.internal.call;

import org.jspecify.annotations.NullMarked;
