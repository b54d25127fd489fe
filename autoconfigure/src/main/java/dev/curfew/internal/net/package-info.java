/** Sockets, name look-ups and proxies, all of which an aborted call can leave at once. */
@NullMarked
package dev.curfew.internal.net;

import org.jspecify.annotations.NullMarked;
