/** Spring's own client types over a Curfew client: RestClient, HTTP interfaces, interceptors and observations. */
@NullMarked
package dev.curfew.internal.bridge;

import org.jspecify.annotations.NullMarked;
