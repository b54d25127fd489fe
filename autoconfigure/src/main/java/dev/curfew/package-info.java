/** Named HTTP clients that always come back on time. Start at {@link dev.curfew.CurfewClient}. */
@NullMarked
package dev.curfew;

import org.jspecify.annotations.NullMarked;
