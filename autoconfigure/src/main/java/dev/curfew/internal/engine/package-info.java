/** Apache HttpClient 5. No other package imports it. */
@NullMarked
package dev.curfew.internal.engine;

import org.jspecify.annotations.NullMarked;
