/** Tokens: where they come from, where they are kept, and what happens to them. */
@NullMarked
package dev.curfew.auth;

import org.jspecify.annotations.NullMarked;
