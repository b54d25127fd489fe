/** What a client needs from the application around it, without knowing that it is a Spring context. */
@NullMarked
package dev.curfew.internal.host;

import org.jspecify.annotations.NullMarked;
