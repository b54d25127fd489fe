/** The syntax of URLs, headers and text. It depends on nothing else in Curfew, so the API may use it. */
@NullMarked
package dev.curfew.internal.http;

import org.jspecify.annotations.NullMarked;
